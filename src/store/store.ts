import fs from 'node:fs'
import path from 'node:path'
import { configQuote } from '../git/config.js'
import { Git } from '../git/git.js'
import { repositoryAt } from '../git/layout.js'
import type { HashName } from '../git/objects.js'
import { Failure } from '../system/errors.js'
import { digest, listFolder, lstat, makeFolder, randomId, removeFolder, rename } from '../system/files.js'
import type { LockRequest } from '../system/lock.js'
import type { Remote } from '../remote/remote.js'
import { Repository, STORE_VERSION } from '../git/repository.js'
import { parseAddress, withoutCredentials } from '../remote/url.js'

const ORIGIN_REFSPEC = '+refs/heads/*:refs/remotes/origin/*'
const DRAFT = '.draft-'
const DRAFT_LIFETIME_MS = 3_600_000

/** Where the bare repository for `url` lives below a store folder. Stored data depends on this name. */
export function storePath(folder: string, url: string): string {
  const address = parseAddress(url)
  const name = address.transport === 'local' ? address.path : address.path.toLowerCase()
  const label = path
    .basename(name)
    .replace(/[^\w-]+/g, '-')
    .slice(0, 24)
  return path.join(
    folder,
    `${label}-${digest(`${address.transport} ${address.host} ${address.port} ${name}`, 10)}.git`,
  )
}

export async function openStore(gitDir: string, locking: LockRequest): Promise<Repository | undefined> {
  const layout = repositoryAt(gitDir)
  return layout && Repository.open(layout, locking)
}

export interface NewStore {
  url: string
  hash: HashName
  /** Makes it a partial clone. A store never turns partial later. */
  filter?: string
}

function storeConfig({ url, filter }: NewStore): string {
  return [
    `[worktreeAction]\n\tstore = ${STORE_VERSION}`,
    '[extensions]\n\tworktreeConfig = true',
    // Only `prune` may collect garbage or drop worktrees: git would take a container's for deleted.
    '[gc]\n\tauto = 0\n\tworktreePruneExpire = never',
    '[maintenance]\n\tauto = false',
    `[remote "origin"]\n\turl = ${configQuote(withoutCredentials(url))}\n\tfetch = ${ORIGIN_REFSPEC}`,
    ...(filter ? [`\tpromisor = true\n\tpartialclonefilter = ${configQuote(filter)}`] : []),
    '',
  ].join('\n')
}

/** Builds the store aside and renames it into place, so the first job wins and none sees half of one. */
export async function createStore(
  gitDir: string,
  store: NewStore,
  locking: LockRequest,
): Promise<Repository> {
  const folder = makeFolder(path.dirname(gitDir))
  for (const entry of listFolder(folder).filter((name) => name.startsWith(DRAFT))) {
    const age = Date.now() - (lstat(path.join(folder, entry))?.mtimeMs ?? Date.now())
    if (age > DRAFT_LIFETIME_MS) removeFolder(path.join(folder, entry))
  }
  const draft = path.join(folder, DRAFT + randomId())
  try {
    const git = new Git({ cwd: folder, env: { GIT_DEFAULT_REF_FORMAT: 'files' } })
    await git.run(['init', '--quiet', '--bare', '--template=', `--object-format=${store.hash}`, draft])
    // With per-worktree config, `core.bare` in the shared file would make every worktree bare.
    const shared = fs.readFileSync(path.join(draft, 'config'), 'utf8').replace(/^\s*bare = true\r?\n/m, '')
    fs.writeFileSync(path.join(draft, 'config'), shared + storeConfig(store))
    fs.writeFileSync(path.join(draft, 'config.worktree'), '[core]\n\tbare = true\n')
    // Left on an unborn `main`, HEAD would follow whichever job makes that branch.
    fs.writeFileSync(path.join(draft, 'HEAD'), 'ref: refs/heads/worktree-action-store\n')
    rename(draft, gitDir)
  } catch (error) {
    removeFolder(draft)
    if (!lstat(gitDir)) throw error
  }
  const repository = await openStore(gitDir, locking)
  if (!repository)
    throw new Failure(`${gitDir} is in the way of the store and is not a git repository. Move it away.`)
  return repository
}

/** False once a job has pointed the store's `origin` elsewhere, put a token in its URL, or removed it. */
export function hasOwnOrigin({ config, commonDir }: Repository): boolean {
  const url = config.get('remote.origin.url')
  return (
    url !== undefined &&
    url === withoutCredentials(url) &&
    storePath(path.dirname(commonDir), url) === commonDir
  )
}

/** Undoes an earlier job's `git remote set-url`, unless a job that is still running may be relying on it. */
export async function restoreOrigin(
  repository: Repository,
  origin: Remote | undefined,
  isUnused: boolean,
): Promise<void> {
  if (!repository.isStore || !origin || origin.options.byName || hasOwnOrigin(repository)) return
  if (!isUnused)
    return repository.log.warn(
      `A running job has changed 'origin' in ${repository.commonDir}. This step fetched from ${origin.url}, but git will not.`,
    )
  await repository.configure({ 'remote.origin.url': origin.url, 'remote.origin.fetch': ORIGIN_REFSPEC })
}

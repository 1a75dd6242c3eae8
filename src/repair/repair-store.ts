import { BACKUP_REF } from '../backup/backup-reflog.js'
import { areWhole } from '../git/integrity.js'
import { ParentReader } from '../git/parents.js'
import { changeRefs, readRefs, shortRefName } from '../git/refs.js'
import { refuseNewerStore, type Holding, type Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { KEEP_REF_PREFIX } from '../store/keep-refs.js'
import { changeBoundary } from '../store/shallow.js'
import { plural } from '../system/text/text.js'
import { repairBackupList } from './backup-list.js'
import { newDamagedEntry } from './damaged-folder.js'
import { repairObjectFiles } from './object-files.js'
import { readStoreConfig, repairStoreFiles } from './store-files.js'

/* Repairs a store in place, so that worktrees and job repositories stay where they are. */

/** Every commit in the store with its parents, whether or not anything refers to it. */
async function readAllCommits(store: Repository): Promise<Map<string, string[]>> {
  const commits: string[] = []
  const visit = (line: string): void =>
    void (line.startsWith('commit ') && commits.push(line.slice('commit '.length)))
  await store.git.each(
    ['cat-file', '--batch-all-objects', '--unordered', '--batch-check=%(objecttype) %(objectname)'],
    '\n',
    visit,
  )
  const reader = new ParentReader(store.git)
  return reader.parentsOf(commits).finally(() => reader.close())
}

/** Ends history wherever a parent is gone. Returns whether that was anywhere new. */
async function makeShallowAtGaps(store: Repository, commits: Map<string, string[]>): Promise<boolean> {
  const shallow = store.shallowCommits()
  const added = [...commits]
    .filter(([commit, parents]) => !shallow.has(commit) && parents.some((parent) => !commits.has(parent)))
    .map(([commit]) => commit)
  await changeBoundary(store, { added, lifted: [...shallow].filter((commit) => !commits.has(commit)) })
  return added.length > 0
}

/** Drops the refs whose objects are not all here, so that the next fetch asks for them. Returns how many. */
async function dropBrokenRefs(store: Repository): Promise<number> {
  const listed = await readRefs(store.git.with({ env: { GIT_REF_PARANOIA: '1' } }), [])
  const refs = [...listed].filter(([name]) => name !== BACKUP_REF)
  const isCopy = ([name]: [string, string]): boolean =>
    ['refs/remotes/', 'refs/tags/', KEEP_REF_PREFIX].some((prefix) => name.startsWith(prefix))
  // Copies of the remote's refs can all be had again, so they are not worth a look each.
  const groups = [refs.filter(isCopy), ...refs.filter((ref) => !isCopy(ref)).map((ref) => [ref])]
  const broken: [string, string][] = []
  for (const group of groups) if (!(await areWhole(store, new Map(group).values()))) broken.push(...group)
  await changeRefs(
    store.git,
    new Map(),
    broken.map(([name]) => name),
  )
  for (const [name, oid] of broken.filter(([ref]) => ref.startsWith('refs/heads/')))
    store.log.warn(`The store's branch ${shortRefName(name)} is lost. It was at ${oid}.`)
  return broken.length
}

export interface StoreRepair {
  /** Given where the folder is known to be the store of this URL, whatever is left of its config. */
  url?: string
  /** Gives the remote to fetch a backup's base from, if fetching is allowed. */
  remoteAt: (url: string) => Remote | undefined
}

async function checkAndRepair(
  store: Holding<'fetch' | 'backups'>,
  { url, remoteAt }: StoreRepair,
): Promise<string[]> {
  const { keepCopy } = newDamagedEntry(store)
  const damaged = await repairStoreFiles(store.commonDir, url, keepCopy)
  store.reopen()
  damaged.push(...(await repairObjectFiles(store.git, store.objectsDir, keepCopy)))
  const commits = await readAllCommits(store)
  if (await makeShallowAtGaps(store, commits)) damaged.push('history')
  const refs = await dropBrokenRefs(store)
  if (refs > 0) damaged.push(plural(refs, 'ref'))
  const origin = url ?? store.config.get('remote.origin.url')
  const remote = origin ? remoteAt(origin) : undefined
  if (await repairBackupList(store, remote, commits.keys(), keepCopy)) damaged.push('the list of backups')
  return damaged
}

/** Returns whether anything was damaged. A user's clone is theirs to repair. */
export async function repairStore(store: Repository, request: StoreRepair): Promise<boolean> {
  const config = readStoreConfig(store.commonDir)
  if (config) refuseNewerStore(config, store.commonDir)
  else if (!request.url) return false
  const damaged = await store.lock('seeds', () =>
    store.lock('fetch', (outer) =>
      outer.lock('bookkeeping', (inner) =>
        inner.lock('backups', (locked) => checkAndRepair(locked, request)),
      ),
    ),
  )
  if (damaged.length === 0) return false
  store.log.warn(
    `The store ${store.commonDir} was damaged (${damaged.slice(0, 10).join(', ')}), and has been repaired. What it lost is fetched again.`,
  )
  return true
}

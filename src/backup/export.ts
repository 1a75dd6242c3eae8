import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { linesOf, type Git } from '../git/git.js'
import { GITLINK, REGULAR } from '../git/objects.js'
import { ScratchObjects } from '../git/scratch-objects.js'
import type { Repository } from '../repository/repository.js'
import type { BytePath } from '../system/byte-path.js'
import { makeFolder } from '../system/files.js'
import { combined, committedChanges, netChanges } from './changes.js'
import { withObjects, withTrees } from './diff.js'
import {
  blobsOf,
  NO_COMMITS,
  serializeManifest,
  type Change,
  type LeftOut,
  type Manifest,
  type WorktreeState,
} from './manifest.js'
import {
  historyHoldsSecret,
  isCredentialFile,
  isWithheldByName,
  scanObjects,
  SecretScanner,
  type SecretPrint,
} from './secrets.js'

/** The files of one backup in a full artifact. */
export const ARTIFACT_FILES = {
  manifest: 'manifest.json',
  blobs: 'backup.bundle',
  commits: 'commits.bundle',
  patch: 'changes.patch',
}

export interface Withheld {
  files: LeftOut[]
  /** How many commits were left out because one of them holds a secret. */
  commits: number
}

const isBlob = (mode: number): boolean => mode !== 0 && mode !== GITLINK

/** `git bundle create` takes only refs, and we must leave none behind. */
async function writeBundle(
  git: Git,
  file: string,
  hash: string,
  refs: [string, string][],
  prerequisites: string[],
): Promise<void> {
  const signature = hash === 'sha1' ? '# v2 git bundle\n' : `# v3 git bundle\n@object-format=${hash}\n`
  fs.writeFileSync(
    file,
    `${signature}${linesOf([...prerequisites.map((oid) => `-${oid}`), ...refs.map(([ref, oid]) => `${oid} ${ref}`)])}\n`,
  )
  const child = git.start(['pack-objects', '--revs', '--stdout', '--quiet', '--delta-base-offset'])
  child.stdin.end(linesOf([...refs.map(([, oid]) => oid), ...prerequisites.map((oid) => `^${oid}`)]))
  await Promise.all([pipeline(child.stdout, fs.createWriteStream(file, { flags: 'a' })), child.done])
}

/** A copy of the state without the files that must not leave the machine. */
function withoutSecrets<T extends WorktreeState>(
  state: T,
  prefix: BytePath,
  tainted: Set<string>,
  withheld: LeftOut[],
): T {
  const refused = new Set<BytePath>()
  for (const { path: file, oid, mode, oldMode } of [...state.files, ...state.index].filter((change) =>
    isBlob(change.mode),
  )) {
    const byName = oldMode === 0 ? isCredentialFile(file) : isWithheldByName(file)
    if (refused.has(file) || !(byName || (mode !== 0 && tainted.has(oid)))) continue
    refused.add(file)
    withheld.push({ path: prefix + file, reason: byName ? 'credential-file' : 'secret' })
  }
  const nested = state.nested.filter((inner) => {
    // Its staged blobs are inside its pack, and cannot be taken out.
    const unsafe = inner.holdsSecret || inner.index.some((change) => isWithheldByName(change.path))
    if (unsafe) withheld.push({ path: `${prefix}${inner.path}/`, reason: 'secret' })
    return !unsafe
  })
  return {
    ...state,
    files: state.files.filter((change) => !refused.has(change.path)),
    index: state.index.filter((change) => !refused.has(change.path)),
    gitFiles: state.gitFiles.filter((file) => !tainted.has(file.oid) && /^[A-Z_]+$/.test(file.path)),
    nested: nested.map((inner) => withoutSecrets(inner, `${prefix}${inner.path}/`, tainted, withheld)),
  }
}

async function writePatch(
  repository: Repository,
  file: string,
  changes: Change[],
  prints: SecretPrint[],
): Promise<void> {
  // A patch also shows what a file held before.
  const tainted = await scanObjects(
    repository.git,
    new Set(changes.filter(({ oldMode }) => isBlob(oldMode)).map((change) => change.oldOid)),
    prints,
  )
  const shown = changes.filter((change) => !tainted.has(change.oldOid) && !isWithheldByName(change.path))
  await withTrees(repository, shown, async (git, trees) => {
    const child = git
      .with({ config: [['core.bigFileThreshold', '16m']] })
      .start(['diff-tree', '-r', '--patch', '--no-renames', ...trees])
    child.stdin.end()
    await Promise.all([pipeline(child.stdout, fs.createWriteStream(file)), child.done])
  })
}

export function withoutSecretSubjects(manifest: Manifest, prints: SecretPrint[]): Manifest['commits'] {
  const safe = (subject: string): string =>
    new SecretScanner(prints).write(Buffer.from(subject)).finding ? '(withheld)' : subject
  return {
    ...manifest.commits,
    listed: manifest.commits.listed.map(({ oid, subject }) => ({ oid, subject: safe(subject) })),
  }
}

/** Writes a backup's content into `folder`, for another machine, less anything that holds a secret. */
export async function exportBackup(
  repository: Repository,
  original: Manifest,
  folder: string,
  prints: SecretPrint[],
): Promise<Withheld> {
  const { git, hash } = repository
  const { head, commits } = original
  const base = commits.boundary[0]
  const history = linesOf([...commits.tips, ...commits.boundary.map((oid) => `^${oid}`)])
  const headIsOwn =
    head !== undefined &&
    commits.count > 0 &&
    (await git.lines(['rev-list', '--stdin'], { input: history })).includes(head)
  const committed = headIsOwn ? await committedChanges(git, base, head) : []
  const blobs = blobsOf({ ...original, committed })
  const tainted = new Set((await scanObjects(git, blobs, prints)).keys())
  const withheld: Withheld = {
    files: [],
    commits: commits.count > 0 && (await historyHoldsSecret(git, history, prints)) ? commits.count : 0,
  }

  const manifest = withoutSecrets(original, '', tainted, withheld.files)
  manifest.committed = withoutSecrets(
    { ...manifest, files: committed, index: [], nested: [] },
    '',
    tainted,
    withheld.files,
  ).files
  manifest.commits = withoutSecretSubjects(original, prints)
  manifest.leftOut = [...original.leftOut, ...withheld.files]
  const patch = combined<Change>(manifest.committed, netChanges(manifest))
  if (withheld.commits > 0) {
    // The commits' work still comes back, as changed files on their base.
    const flattened = headIsOwn
      ? {
          head: base,
          files: combined(manifest.committed, manifest.files),
          index: [],
          flags: [],
          gitFiles: [],
        }
      : {}
    Object.assign(manifest, { commits: NO_COMMITS, committed: [], ...flattened })
  }

  const inFolder = (name: string): string => path.join(makeFolder(folder), name)
  await fs.promises.writeFile(inFolder(ARTIFACT_FILES.manifest), serializeManifest(manifest))
  const objects = new ScratchObjects(hash)
  const tree = objects.tree(
    [...blobsOf(manifest)].map((oid) => ({ path: `blobs/${oid}`, mode: REGULAR, oid })),
  )
  const commit = objects.commit(
    tree,
    undefined,
    'worktree-action <worktree-action@localhost> 0 +0000',
    'The content of a backup',
  )
  await withObjects(repository, objects, (overlay) =>
    writeBundle(overlay, inFolder(ARTIFACT_FILES.blobs), hash, [['refs/heads/backup', commit]], []),
  )
  if (manifest.commits.count > 0) {
    const refs = commits.tips.map((tip, n): [string, string] => [
      `refs/heads/${tip === head ? 'head' : `tip-${n}`}`,
      tip,
    ])
    await writeBundle(git, inFolder(ARTIFACT_FILES.commits), hash, refs, commits.boundary)
  }
  await writePatch(repository, inFolder(ARTIFACT_FILES.patch), patch, prints)
  return withheld
}

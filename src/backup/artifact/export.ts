import fs from 'node:fs'
import path from 'node:path'
import { linesOf, type Git } from '../../git/git.js'
import { REGULAR } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { ScratchObjects } from '../../git/scratch-objects.js'
import { Failure } from '../../system/errors.js'
import { toBytePath } from '../../system/fs/byte-path.js'
import { makeFolder } from '../../system/fs/files.js'
import { withObjects, withTrees } from '../diff.js'
import { serializeManifest } from '../manifest-json.js'
import { blobsOf, type Manifest } from '../manifest.js'
import { findSecretsInFile, type SecretPrint } from '../secrets.js'
import { exportable, type Withheld } from './withhold.js'

/** The files of one backup in a full artifact. */
export const ARTIFACT_FILES = {
  manifest: 'manifest.json',
  blobs: 'backup.bundle',
  commits: 'commits.bundle',
  patch: 'changes.patch',
}

/** `git bundle create` takes only refs, and we must leave none behind. */
async function writeBundle(
  git: Git,
  file: string,
  hash: string,
  refs: [string, string][],
  prerequisites: string[],
): Promise<void> {
  const signature = hash === 'sha1' ? '# v2 git bundle\n' : `# v3 git bundle\n@object-format=${hash}\n`
  const header = linesOf([
    ...prerequisites.map((oid) => `-${oid}`),
    ...refs.map(([ref, oid]) => `${oid} ${ref}`),
  ])
  fs.writeFileSync(file, `${signature}${header}\n`)
  const input = linesOf([...refs.map(([, oid]) => oid), ...prerequisites.map((oid) => `^${oid}`)])
  await git.pipe(
    ['pack-objects', '--revs', '--stdout', '--quiet', '--delta-base-offset'],
    fs.createWriteStream(file, { flags: 'a' }),
    { input },
  )
}

/** Writes a backup's content into `folder`, for another machine, less anything that holds a secret. */
export async function exportBackup(
  repository: Repository,
  original: Manifest,
  folder: string,
  prints: SecretPrint[],
): Promise<Withheld> {
  const { git, hash } = repository
  const { manifest, patch, withheld } = await exportable(repository, original, prints)
  const inFolder = (name: string): string => path.join(makeFolder(folder), name)
  await fs.promises.writeFile(inFolder(ARTIFACT_FILES.manifest), serializeManifest(manifest))
  // Files are judged one by one. This catches every other name, such as a branch's.
  const written = inFolder(ARTIFACT_FILES.manifest)
  if (findSecretsInFile(written, fs.statSync(written).size, prints)?.holdsJobSecret)
    throw new Failure("The name of a branch, a tag or a folder holds the job's token.")

  // The content has a bundle of its own, which needs no base commit.
  const objects = new ScratchObjects(hash)
  const tree = objects.tree(
    [...blobsOf(manifest)].map((oid) => ({ path: toBytePath(`blobs/${oid}`), mode: REGULAR, oid })),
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
  const { count, tips, boundary } = manifest.commits
  if (count > 0) {
    const refs = tips.map((tip, n): [string, string] => [
      `refs/heads/${tip === manifest.head ? 'head' : `tip-${n}`}`,
      tip,
    ])
    await writeBundle(git, inFolder(ARTIFACT_FILES.commits), hash, refs, boundary)
  }
  await withTrees(repository, patch, (overlay, trees) =>
    overlay.pipe(
      ['diff-tree', '-r', '--patch', '--no-renames', ...trees],
      fs.createWriteStream(inFolder(ARTIFACT_FILES.patch)),
    ),
  )
  return withheld
}

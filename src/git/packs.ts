import fs from 'node:fs'
import path from 'node:path'
import { text } from 'node:stream/consumers'
import { hasCode } from '../system/errors.js'
import { listFolder, lstat, makeFolder, randomId, removeFile, rename } from '../system/fs/files.js'
import { GitError, linesOf, type Git } from './git.js'

/* Pack files: writing them, and sharing them between repositories on one machine. */

/** Windows limits a command line to 32,000 characters. Objects of further packs are only packed twice. */
const MAX_NAMED_PACKS = 300

export function packFolder(objectsDir: string): string {
  return path.join(objectsDir, 'pack')
}

/** The packs in a folder, as paths without an ending. Git sees a pack by its index. */
export function packsIn(folder: string): string[] {
  return listFolder(folder)
    .filter((name) => /^pack-.*\.idx$/.test(name))
    .map((name) => path.join(folder, name.slice(0, -'.idx'.length)))
}

export function sizeOfPacks(packs: string[]): number {
  return packs.reduce((sum, pack) => sum + (lstat(`${pack}.pack`)?.size ?? 0), 0)
}

/** True for the errors of a hard link across mounts, across users, or on a file system without them. */
export function cannotLink(error: unknown): boolean {
  return hasCode(error, 'EXDEV', 'EPERM', 'EACCES', 'EMLINK', 'ENOTSUP', 'ENOSYS', 'EISDIR')
}

/** Readers never see half of the copy. */
export function copyWhole(from: string, to: string): void {
  const draft = path.join(path.dirname(to), `tmp_${randomId()}`)
  try {
    fs.copyFileSync(from, draft, fs.constants.COPYFILE_FICLONE)
    rename(draft, to)
  } finally {
    removeFile(draft)
  }
}

/** Gives a file that never changes a second name. Returns false where it had to be copied. */
export function linkOrCopy(from: string, to: string): boolean {
  try {
    fs.linkSync(from, to)
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return true
    if (!cannotLink(error)) throw error
    copyWhole(from, to)
    return false
  }
  return true
}

export type PackMark = 'keep' | 'promisor'

/** Puts a pack into `folder` by `place`, its index last. Returns whether no file had to be copied. */
export function placePack(pack: string, folder: string, marks: PackMark[], place = linkOrCopy): boolean {
  const target = path.join(makeFolder(folder), path.basename(pack))
  const isShared = place(`${pack}.pack`, `${target}.pack`)
  for (const mark of marks) fs.writeFileSync(`${target}.${mark}`, '')
  place(`${pack}.idx`, `${target}.idx`)
  return isShared
}

export interface PackRequest {
  /** Objects to have with all that they reach, and `^object` for what is there already. */
  revisions: string[]
  /** Commits whose parents are left out. */
  cuts: Iterable<string>
  /** Objects that the source lacks are left out too. */
  mayLack: boolean
  /** An unused path for a working file. */
  scratch: string
}

/**
 * Writes one pack into `objectsDir`, of what its packs lack, from what `git` sees. It searches for
 * no new deltas, so it runs at the speed of copying. Returns the pack, unless nothing was lacking.
 */
export async function writePack(
  source: { git: Git; objectsDir: string },
  objectsDir: string,
  { revisions, cuts, mayLack, scratch }: PackRequest,
): Promise<string | undefined> {
  const folder = makeFolder(packFolder(objectsDir))
  const git = source.git.offline.unreplaced.seeing(source.objectsDir).with({
    env: { GIT_OBJECT_DIRECTORY: objectsDir, GIT_SHALLOW_FILE: scratch },
    config: [
      ['pack.packSizeLimit', '0'],
      ['pack.writeReverseIndex', 'false'],
    ],
  })
  const present = packsIn(folder).map((pack) => `--keep-pack=${path.basename(pack)}.pack`)
  const options = ['--quiet', '--non-empty', '--delta-base-offset', '--window=0', '--compression=1']
  const missing = mayLack ? ['--missing=allow-any', '--ignore-missing'] : []
  fs.writeFileSync(scratch, linesOf(cuts))
  const packer = git.start([
    'pack-objects',
    ...options,
    ...present.slice(0, MAX_NAMED_PACKS),
    path.join(folder, 'pack'),
  ])
  try {
    const [name] = await Promise.all([
      text(packer.stdout),
      git
        .pipe(['rev-list', '--objects', '--no-object-names', ...missing, '--stdin'], packer.stdin, {
          input: linesOf(revisions),
        })
        .catch(async (error: unknown) => {
          // A broken pipe only says that the packer ended, and the packer says why.
          if (!(error instanceof GitError)) await packer.done
          throw error
        }),
      packer.done,
    ])
    return name ? path.join(folder, `pack-${name.trim()}`) : undefined
  } finally {
    packer.kill()
    removeFile(scratch)
  }
}

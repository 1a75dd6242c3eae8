import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createInflate } from 'node:zlib'
import { errorCode, hasCode } from '../system/errors.js'
import { listFolder, lstat } from '../system/fs/files.js'
import { readPieces } from '../system/fs/read-pieces.js'
import { GitError, hasCause, sharedIndexIn } from './failure.js'
import { linesOf, type Git } from './git.js'
import { zeroOid, type HashName } from './objects.js'

/* The checks whose result may start a repair. They change nothing, and throw where they cannot tell. */

const sizeOfHash = (hash: HashName): number => zeroOid(hash).length / 2

export function readTail(file: string, length: number, skip = 0): Buffer {
  const tail = Buffer.alloc(length)
  const descriptor = fs.openSync(file, 'r')
  fs.readSync(descriptor, tail, 0, length, Math.max(fs.fstatSync(descriptor).size - length - skip, 0))
  fs.closeSync(descriptor)
  return tail
}

/** A pack, a pack's index and a worktree's index each end in the hash of all that comes before. */
export function hasValidChecksum(file: string, hash: HashName): boolean {
  const content = (fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0) - sizeOfHash(hash)
  if (content <= 0) return false
  const hasher = createHash(hash)
  readPieces(file, content, (piece) => void hasher.update(piece))
  return hasher.digest().equals(readTail(file, sizeOfHash(hash)))
}

/** True when a pack ends in the checksum that its index holds. It reads only their ends. */
export function isWholePack(pack: string, hashBytes: number): boolean {
  if (!lstat(`${pack}.pack`) || !lstat(`${pack}.idx`)) return false
  return readTail(`${pack}.pack`, hashBytes).equals(readTail(`${pack}.idx`, hashBytes, hashBytes))
}

/** Which file of a pack is damaged or missing. `pack` is its path without an ending. */
export function damageInPack(pack: string): 'pack' | 'idx' | undefined {
  const hash = /[0-9a-f]{64}$/.test(pack) ? 'sha256' : 'sha1'
  if (!hasValidChecksum(`${pack}.pack`, hash)) return 'pack'
  return hasValidChecksum(`${pack}.idx`, hash) && isWholePack(pack, sizeOfHash(hash)) ? undefined : 'idx'
}

export async function isLooseObjectDamaged(file: string): Promise<boolean> {
  const discard = new Writable({ write: (_chunk, _encoding, done) => done() })
  try {
    await pipeline(fs.createReadStream(file), createInflate(), discard)
    return lstat(file)?.size === 0
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return false
    if (errorCode(error)?.startsWith('Z_') && !hasCode(error, 'Z_MEM_ERROR')) return true
    throw error
  }
}

/** True when git cannot read the index, and its checksum shows that the file is to blame. */
export async function isIndexDamaged(git: Git, gitDir: string, hash: HashName): Promise<boolean> {
  const index = path.join(gitDir, 'index')
  if (!lstat(index)) return false
  try {
    await git.offline.each(['ls-files', '--stage', '-z'], '\0', () => undefined)
    return false
  } catch (error) {
    if (!(error instanceof GitError)) throw error
    // With `index.skipHash`, git writes zeros for the checksum.
    if (readTail(index, sizeOfHash(hash)).every((byte) => byte === 0)) return error.cause === 'damage'
    const shared = listFolder(gitDir).filter((name) => name.startsWith('sharedindex.'))
    return ['index', ...shared, ...sharedIndexIn(error.stderr)].some(
      (name) => !hasValidChecksum(path.join(gitDir, name), hash),
    )
  }
}

/** True when all that the revisions reach is here, but for what a partial clone may lack. */
export async function areWhole(
  { git, isPartial }: { git: Git; isPartial: boolean },
  revisions: Iterable<string>,
  options: string[] = [],
): Promise<boolean> {
  const missing = isPartial ? '--missing=allow-promisor' : '--missing=error'
  const args = ['rev-list', '--objects', '--quiet', missing, ...options, '--stdin']
  try {
    await git.offline.with({ env: { GIT_REF_PARANOIA: '1' } }).run(args, { input: linesOf(revisions) })
    return true
  } catch (error) {
    if (hasCause(error, 'damage')) return false
    throw error
  }
}

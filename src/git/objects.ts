import { createHash, type Hash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { linesOf, type Git } from './git.js'

/* Git's object ids and file modes, and reading objects in batches. */

export type HashName = 'sha1' | 'sha256'

export const REGULAR = 0o100644
const EXECUTABLE = 0o100755
export const SYMLINK = 0o120000
export const GITLINK = 0o160000

export function isOid(text: string): boolean {
  return /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/.test(text)
}

export function isZero(oid: string): boolean {
  return /^0+$/.test(oid)
}

export function zeroOid(hash: HashName): string {
  return '0'.repeat(hash === 'sha1' ? 40 : 64)
}

export function hashOf(oid: string): HashName {
  return oid.length === 64 ? 'sha256' : 'sha1'
}

/** False for no file, and for a submodule's commit. */
export function isBlob(mode: number): boolean {
  return mode !== 0 && mode !== GITLINK
}

/** Git keeps one permission bit of a file's mode. */
export function gitMode(mode: number): number {
  if (mode === 0 || mode === SYMLINK || mode === GITLINK) return mode
  return mode & 0o100 ? EXECUTABLE : REGULAR
}

export function blobHasher(hash: HashName, size: number): Hash {
  return createHash(hash).update(`blob ${size}\0`)
}

/** The given objects that are here, without asking a partial clone's remote. Tags are peeled. */
export async function existingCommits(git: Git, oids: Iterable<string>): Promise<Set<string>> {
  const input = linesOf(oids)
  if (!input) return new Set()
  return new Set(
    await git.lines(['rev-list', '--missing=allow-any', '--ignore-missing', '--no-walk', '--stdin'], {
      input,
    }),
  )
}

/** Those of the blobs that are here, without asking a partial clone's remote. */
export async function presentBlobs(git: Git, oids: string[]): Promise<Set<string>> {
  if (oids.length === 0) return new Set()
  const options = ['--objects', '--no-object-names', '--missing=allow-any', '--ignore-missing', '--stdin']
  return new Set(await git.lines(['rev-list', ...options], { input: linesOf(oids) }))
}

export interface ObjectInfo {
  type: string
  size: number
}

/** Type and size of those objects that exist. */
export async function describeObjects(git: Git, oids: Iterable<string>): Promise<Map<string, ObjectInfo>> {
  const found = new Map<string, ObjectInfo>()
  const input = linesOf(oids)
  const visit = (line: string): void => {
    const [oid = '', type = '', size] = line.split(' ')
    if (size !== undefined) found.set(oid, { type, size: Number(size) })
  }
  if (input) await git.each(['cat-file', '--batch-check', '--buffer'], '\n', visit, { input })
  return found
}

export interface ObjectSink {
  write(chunk: Buffer): void
  end(): void
}

/** Streams objects through one process, in the order given. `open` is called once for each. */
export async function readObjects<T extends string | { oid: string }>(
  git: Git,
  items: T[],
  open: (item: T) => ObjectSink,
): Promise<void> {
  const oids = items.map((item) => (typeof item === 'string' ? item : item.oid))
  if (oids.length === 0) return
  const child = git.start(['cat-file', '--batch', '--buffer'])
  child.stdin.end(linesOf(oids))
  let position = 0
  let header = ''
  let sink: ObjectSink | undefined
  let remaining = 0
  for await (const chunk of child.stdout as AsyncIterable<Buffer>) {
    for (let offset = 0; offset < chunk.length;) {
      if (sink && remaining > 0) {
        const part = chunk.subarray(offset, offset + remaining)
        sink.write(part)
        remaining -= part.length
        offset += part.length
      } else if (sink) {
        sink.end()
        sink = undefined
        offset++
      } else {
        const end = chunk.indexOf('\n', offset)
        header += chunk.toString('latin1', offset, end < 0 ? undefined : end)
        if (end < 0) break
        const size = header.split(' ')[2]
        if (size === undefined) throw git.failure(['cat-file'], 128, `missing object ${oids[position]}`)
        ;[sink, remaining, header, offset] = [open(items[position++] as T), Number(size), '', end + 1]
      }
    }
  }
  await child.done
}

/** Writes each object's content into `folder`, named by its id. */
export function writeObjectsTo(git: Git, oids: string[], folder: string): Promise<void> {
  return readObjects(git, oids, (oid) => {
    const descriptor = fs.openSync(path.join(folder, oid), 'w', 0o600)
    return { write: (chunk) => fs.appendFileSync(descriptor, chunk), end: () => fs.closeSync(descriptor) }
  })
}

/** A sink that hands over the whole object. For objects known to be small. */
export function whole(use: (content: Buffer) => void): ObjectSink {
  const chunks: Buffer[] = []
  return { write: (chunk) => void chunks.push(chunk), end: () => use(Buffer.concat(chunks)) }
}

/** The bytes on disk of the objects that `tips` reach and `others` do not. */
export async function diskBytesOf(git: Git, tips: string[], others: string[]): Promise<number> {
  if (tips.length === 0) return 0
  const args = ['rev-list', '--objects', '--disk-usage', '--missing=allow-any', '--ignore-missing', '--stdin']
  return Number(
    await git.offline.text(args, { input: linesOf([...tips, ...others.map((oid) => `^${oid}`)]) }),
  )
}

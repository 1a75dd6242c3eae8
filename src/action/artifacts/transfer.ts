import path from 'node:path'
import type { Readable } from 'node:stream'
import { withSlashes } from '../../system/fs/paths.js'

/* What both protocols need to move an artifact's files. */

const PIECE_BYTES = 8 * 1024 ** 2
/** Most of an artifact is object ids and packs, which no level shrinks much further. */
export const FASTEST = 1

export function runUrl(env: NodeJS.ProcessEnv, run = env.GITHUB_RUN_ID): string {
  return `${env.GITHUB_SERVER_URL?.replace(/\/+$/, '')}/${env.GITHUB_REPOSITORY}/actions/runs/${run}`
}

export function nameWithin(folder: string, file: string): string {
  return withSlashes(path.relative(folder, file))
}

/** A zip of `files`, which maps each name in it to a file on disk. */
export async function zipOf(files: [name: string, file: string][]): Promise<Readable> {
  const { default: yazl } = await import(/* webpackMode: "eager" */ 'yazl')
  const zip = new yazl.ZipFile()
  const output = zip.outputStream as Readable
  zip.on('error', (error: Error) => output.destroy(error))
  for (const [name, file] of files) zip.addFile(file, name, { compressionLevel: FASTEST })
  zip.end()
  return output
}

/** A stream in pieces that are small enough to hold in memory, and to send again. */
export async function* inPieces(stream: Readable): AsyncGenerator<Buffer> {
  let held: Buffer[] = []
  let size: number = 0
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    held.push(chunk)
    size += chunk.length
    if (size < PIECE_BYTES) continue
    yield Buffer.concat(held)
    ;[held, size] = [[], 0]
  }
  if (size > 0) yield Buffer.concat(held)
}

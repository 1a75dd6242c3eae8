import crc32 from 'crc-32'
import { isUtf8 } from 'node:buffer'
import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import type { Entry, ZipFile } from 'yauzl'
import { plural, quoted } from '../text/text.js'
import { makeFolder } from './files.js'

/** Says where a file of an archive goes, or undefined to skip it. It may throw to stop the unpacking. */
export type Placer = (name: string, bytes: number) => string | undefined

const LISTED_ENTRY = Buffer.from('PK\x01\x02', 'latin1')

/** Writers mark only names outside ASCII as UTF-8. Read in the zip format's old code page, a tab would be a circle. */
function nameOf({ fileName, fileNameRaw }: Entry): string {
  return isUtf8(fileNameRaw) ? fileNameRaw.toString() : fileName
}

/** No checksum covers a name, but a zip holds each one twice. */
async function checkName(archive: ZipFile, entry: Entry): Promise<void> {
  const { fileName } = await archive.readLocalFileHeaderPromise(entry)
  if (!fileName.equals(entry.fileNameRaw)) throw new Error(`the name of ${quoted(nameOf(entry))} is damaged`)
}

/** Nor does one cover the number of entries. If that is too low, another entry follows the last. */
function checkEndOfList(zip: string, archive: ZipFile): void {
  const next = Buffer.alloc(LISTED_ENTRY.length)
  const descriptor = fs.openSync(zip, 'r')
  try {
    fs.readSync(descriptor, next, { position: Number(archive.readEntryCursor) })
  } finally {
    fs.closeSync(descriptor)
  }
  if (next.equals(LISTED_ENTRY)) throw new Error('its list of files is damaged')
}

function checksummed(entry: Entry): (source: AsyncIterable<Buffer>) => AsyncGenerator<Buffer> {
  return async function* (source) {
    let sum = 0
    for await (const chunk of source) {
      sum = crc32.buf(chunk, sum)
      yield chunk
    }
    if (sum >>> 0 !== entry.crc32) throw new Error(`${quoted(nameOf(entry))} does not match its checksum`)
  }
}

/**
 * Unpacks an archive that is not trusted, and throws if it is damaged. Every entry becomes a new plain file, whatever
 * it claims to be. yauzl refuses a name that leads outside, and content that is longer than its stated size.
 */
export async function unzip(zip: string, maxEntries: number, place: Placer): Promise<void> {
  const { default: yauzl } = await import(/* webpackMode: "eager" */ 'yauzl')
  const archive = await yauzl.openPromise(zip, { strictFileNames: true })
  try {
    if (archive.entryCount > maxEntries) throw new Error(`it holds more than ${plural(maxEntries, 'file')}`)
    for await (const entry of archive.eachEntry()) {
      await checkName(archive, entry)
      const name = nameOf(entry)
      const refusal = yauzl.validateFileName(name)
      if (refusal) throw new Error(refusal)
      const file = name.endsWith('/') ? undefined : place(name, entry.uncompressedSize)
      if (!file) continue
      makeFolder(path.dirname(file))
      const content = await archive.openReadStreamPromise(entry)
      await pipeline(content, checksummed(entry), fs.createWriteStream(file, { flags: 'wx' }))
    }
    checkEndOfList(zip, archive)
  } finally {
    archive.close()
  }
}

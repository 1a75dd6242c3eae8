import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { plural } from '../text/text.js'
import { makeFolder } from './files.js'

/** Says where a file of an archive goes, or undefined to skip it. It may throw to stop the unpacking. */
export type Placer = (name: string, bytes: number) => string | undefined

/**
 * Unpacks an archive that is not trusted. Every entry becomes a new plain file, whatever it claims to be.
 * yauzl refuses a name that leads outside, and content that is longer than its stated size.
 */
export async function unzip(zip: string, maxEntries: number, place: Placer): Promise<void> {
  const { default: yauzl } = await import(/* webpackMode: "eager" */ 'yauzl')
  const archive = await yauzl.openPromise(zip, { strictFileNames: true })
  try {
    if (archive.entryCount > maxEntries) throw new Error(`it holds more than ${plural(maxEntries, 'file')}`)
    for await (const entry of archive.eachEntry()) {
      const file = entry.fileName.endsWith('/') ? undefined : place(entry.fileName, entry.uncompressedSize)
      if (!file) continue
      makeFolder(path.dirname(file))
      await pipeline(await archive.openReadStreamPromise(entry), fs.createWriteStream(file, { flags: 'wx' }))
    }
  } finally {
    archive.close()
  }
}

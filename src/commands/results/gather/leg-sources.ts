/* Where `gather` finds legs: among a run's artifacts, or in folders. */

import fs from 'node:fs'
import path from 'node:path'
import { badInput } from '../../../system/errors.js'
import { makeFolder } from '../../../system/fs/files.js'
import { withSlashes } from '../../../system/fs/paths.js'
import { unzip, type Placer } from '../../../system/fs/unzip.js'
import { quoted } from '../../../system/text/text.js'
import { COLLECT_LIMITS } from '../run/collect.js'
import { parseLegName } from './leg-format.js'

export interface Offered {
  name: string
  bytes?: number
  /** An artifact has one. */
  url?(): string | Promise<string>
  /** Returns the path of a zip or a folder. `zipFile` is free for it to write. */
  fetch(zipFile: string, maxBytes: number): Promise<string>
}

/** Lists what may be legs. */
export type LegSource = () => Promise<Offered[]>

/** As deep as CI systems and `gh run download` put what they fetch. */
const MAX_DEPTH = 4

function legsAt(file: string, isFolder: boolean, depth: number): Offered[] {
  const name = path.basename(file, isFolder ? '' : '.zip')
  if (parseLegName(name)) return [{ name, fetch: () => Promise.resolve(file) }]
  if (!isFolder || depth === MAX_DEPTH) return []
  return fs
    .readdirSync(file, { withFileTypes: true })
    .filter(
      (entry) => (entry.isDirectory() || entry.isFile()) && !['.git', 'node_modules'].includes(entry.name),
    )
    .flatMap((entry) => legsAt(path.join(file, entry.name), entry.isDirectory(), depth + 1))
}

export function legsInFolder(folder: string): Offered[] {
  const stats = fs.statSync(folder, { throwIfNoEntry: false })
  if (!stats)
    throw badInput('from', `${quoted(folder)} is not there. Give the folder that the legs wrote to.`)
  return [...new Map(legsAt(folder, stats.isDirectory(), 0).map((leg) => [leg.name, leg])).values()]
}

/** Room for an entry for each folder too. */
const MAX_ENTRIES = COLLECT_LIMITS.files * 3

/** Copies the plain files of a zip or a folder to where `place` says. It follows no link. */
export async function unpack(source: string, place: Placer, depth = Infinity): Promise<void> {
  if (!fs.statSync(source).isDirectory()) return unzip(source, MAX_ENTRIES, place)
  const visit = async (folder: string, levels: number): Promise<void> => {
    for (const entry of await fs.promises.readdir(folder, { withFileTypes: true })) {
      const file = path.join(folder, entry.name)
      if (entry.isDirectory() && levels > 0) await visit(file, levels - 1)
      const target =
        entry.isFile() && place(withSlashes(path.relative(source, file)), fs.lstatSync(file).size)
      if (!target) continue
      makeFolder(path.dirname(target))
      await fs.promises.copyFile(file, target, fs.constants.COPYFILE_EXCL)
    }
  }
  await visit(source, depth)
}

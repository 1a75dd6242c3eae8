import path from 'node:path'
import { linkOrCopy } from '../git/packs.js'
import type { Repository } from '../git/repository.js'
import { lstat, makeFolder, randomId } from '../system/fs/files.js'

/** Holds what repairs took out, until `prune` expires it. There may be work in it that no backup has. */
export function damagedFolder(store: Repository): string {
  return path.join(store.stateDir, 'damaged')
}

/** Keeps a file as it is now, before a repair deletes or replaces it. */
export type KeepCopy = (file: string) => void

/** One repair's place in the damaged folder. It is made on first use. */
export function newDamagedEntry({ home, commonDir, entry }: Repository): {
  folder: string
  keepCopy: KeepCopy
} {
  const folder = path.join(damagedFolder(home), `${Date.now()}-${entry?.id ?? randomId()}`)
  const keepCopy = (file: string): void => {
    const copy = path.join(folder, 'files', path.relative(commonDir, file).replaceAll(`..${path.sep}`, ''))
    if (!lstat(file)?.isFile()) return
    makeFolder(path.dirname(copy))
    linkOrCopy(file, copy)
  }
  return { folder, keepCopy }
}

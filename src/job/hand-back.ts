import fs from 'node:fs'
import path from 'node:path'
import { messageOf } from '../system/errors.js'
import { lstat } from '../system/fs/files.js'
import { Folder } from '../system/fs/walk.js'
import type { Log } from '../system/log.js'

/** As in `<workspace>.worktrees/.stores/<store>`. */
const MAX_FOLDERS_MADE = 3

/** Gives everything of root's at or below `top` to another user. It follows no link, and enters no mount. */
function giveTree(top: string, { uid, gid }: fs.Stats): void {
  const device = lstat(top)?.dev
  const give = (file: string | Buffer, stats: fs.Stats): boolean => {
    if (stats.uid === 0 && stats.dev === device) fs.lchownSync(file, uid, gid)
    return stats.dev === device
  }
  const folder = Folder.withoutMounts(top)
  const stats = lstat(top)
  if (stats && give(top, stats) && stats.isDirectory())
    folder.walk('', (file, inner) => give(folder.at(file), inner))
}

/**
 * A container job runs as root, and the runner's next job may not. So what we leave in a folder of
 * another user goes to that user, along with the folders that we made on the way to it.
 */
export function handBack(folders: string[], log: Log): void {
  if (process.geteuid?.() !== 0) return
  for (const folder of folders) {
    const above: string[] = []
    let outer = folder
    while (lstat(outer)?.uid === 0 && above.length < MAX_FOLDERS_MADE)
      above.push((outer = path.dirname(outer)))
    const owner = lstat(outer)
    if (!owner?.uid) continue
    try {
      for (const made of above.slice(0, -1)) fs.lchownSync(made, owner.uid, owner.gid)
      giveTree(folder, owner)
    } catch (error) {
      log.detail(`${folder} still holds files of root. ${messageOf(error)}`)
    }
  }
}

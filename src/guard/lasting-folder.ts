import { createHash } from 'node:crypto'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { errorCode } from '../system/errors.js'
import { isWindows } from '../system/fs/files.js'

/**
 * A folder of this user's for scripts that git or a program will start. It stays when we have ended, because
 * an editor may run for much longer, and is shared by all who would put the same `content` in it.
 *
 * `fill` adds whatever is missing, so it is safe beside another process, and after a cleaner of old files.
 * `spare` is for machines that run no program from their temporary folder. Undefined if no place will do.
 */
export function lastingFolder(
  { name, content, spare }: { name: string; content: string[]; spare: string[] },
  fill: (root: string) => string,
): string | undefined {
  const key = createHash('sha256')
    .update([process.getuid?.(), ...content].join('\0'))
    .digest('hex')
  for (const parent of [os.tmpdir(), ...spare]) {
    const root = path.resolve(parent, `worktree-action-${name}-${key.slice(0, 16)}`)
    try {
      fs.mkdirSync(root, { recursive: true, mode: 0o700 })
      const stats = fs.lstatSync(root)
      const isOurs = isWindows || stats.uid === process.getuid?.()
      if (stats.isDirectory() && isOurs && !root.includes(path.delimiter)) return fill(root)
    } catch (error) {
      if (!errorCode(error)) throw error
    }
  }
  return undefined
}

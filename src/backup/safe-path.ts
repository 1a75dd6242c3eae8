import type { BytePath } from '../system/fs/byte-path.js'
import { isWindows } from '../system/fs/files.js'

/** Code points that HFS+ ignores in names, in UTF-8. */
const INVISIBLE = /\xe2\x80[\x8c-\x8f\xaa-\xae]|\xe2\x81[\xaa-\xaf]|\xef\xbb\xbf/g

function namesGitFolder(part: string): boolean {
  if (isWindows) return /^(\.git|git~1)[. ]*$/i.test(part)
  return (process.platform === 'darwin' ? part.replace(INVISIBLE, '') : part).toLowerCase() === '.git'
}

/** True for a normalized relative path that can reach neither outside its worktree nor into `.git`. */
export function isSafePath(path: BytePath): boolean {
  if (typeof path !== 'string' || path.includes('\0') || (isWindows && /[\\:]/.test(path))) return false
  const dots = isWindows ? /^[. ]*$/ : /^\.{0,2}$/
  return path.split('/').every((part) => !dots.test(part) && !namesGitFolder(part))
}

/* Copies the files that `collect` names out of a worktree. */

import fs from 'node:fs'
import path from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { isCredentialFile } from '../../../backup/credential-files.js'
import { SecretScanner, type SecretPrint } from '../../../backup/secrets.js'
import { hashedName, isSafeName } from '../../../remote/worktree-names.js'
import { errorCode, Failure, hasCode } from '../../../system/errors.js'
import { toBytePath } from '../../../system/fs/byte-path.js'
import { lstat, makeFolder, removeFile } from '../../../system/fs/files.js'
import { isAtOrInside } from '../../../system/fs/paths.js'
import type { Log } from '../../../system/log.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { fileMatcher } from '../../../system/text/glob.js'
import { aboutInput } from '../../../system/text/input-names.js'
import { formatSize, listed, plural, quoted } from '../../../system/text/text.js'

/** For all worktrees of one step. */
export const COLLECT_LIMITS = { files: 100_000, bytes: 5 * 1024 ** 3 }

const CHUNK_BYTES = 1024 * 1024
const HAS_WILDCARD = /[*?[{]/

/** Counts files, and throws at the first one that is too many or too large. */
export class Allowance {
  files = 0
  bytes = 0

  constructor(private readonly limits: typeof COLLECT_LIMITS) {}

  take(bytes: number): void {
    if (++this.files > this.limits.files)
      throw new Failure(`there are more than ${plural(this.limits.files, 'file')}`)
    if ((this.bytes += bytes) > this.limits.bytes)
      throw new Failure(`the files are larger than ${formatSize(this.limits.bytes)}`)
  }
}

/** A folder name for each of these worktree names. They differ also where the file system folds case. */
export function distinctFolders(names: string[]): string[] {
  const taken = new Set<string>()
  const counts = new Map<string, number>()
  return names.map((name) => {
    const safe = isSafeName(name) ? name : hashedName(name, name)
    let folder = safe
    while (taken.has(folder.toLowerCase())) {
      counts.set(safe, (counts.get(safe) ?? 1) + 1)
      folder = `${safe.slice(0, 70)}-${counts.get(safe)}`
    }
    taken.add(folder.toLowerCase())
    return folder
  })
}

interface Found {
  /** From each path in the worktree to the real file. */
  files: Map<string, string>
  /** From each path to the reason. */
  leftOut: Map<string, string>
  unmatched: string[]
}

const isGitFolder = (relative: string): boolean => /(^|[\\/])\.git($|[\\/])/i.test(relative)

export async function findFiles(folder: string, globs: string[], allowance: Allowance): Promise<Found> {
  const root = fs.realpathSync.native(folder)
  const found: Found = { files: new Map(), leftOut: new Map(), unmatched: [] }
  const exclusions = await Promise.all(
    globs.filter((glob) => glob.startsWith('!')).map((glob) => fileMatcher(glob.slice(1))),
  )
  const isExcluded = (relative: string): boolean =>
    exclusions.some((matches) => matches(relative)) ||
    (exclusions.length > 0 && relative.includes('/') && isExcluded(path.posix.dirname(relative)))

  for (const glob of globs.filter((each) => !each.startsWith('!'))) {
    const matches = await fileMatcher(glob)
    const parts = glob.split('/')
    const firstWildcard = parts.findIndex((part) => HAS_WILDCARD.test(part))
    const maxDepth = glob.includes('**') ? Infinity : parts.length
    let hasMatch = false
    const leaveOut = (relative: string, reason: string): void => {
      hasMatch = true
      found.leftOut.set(relative, reason)
    }
    const takeFile = (relative: string, real: string, bytes: number): void => {
      const isNamed = path.posix.basename(relative) === parts.at(-1)
      if (found.files.has(relative)) hasMatch = true
      else if (!isNamed && isCredentialFile(toBytePath(relative)))
        leaveOut(relative, 'its name is that of a credential file')
      else {
        allowance.take(bytes)
        found.files.set(relative, real)
        hasMatch = true
      }
    }
    /** `above` holds the real folders on the way here, so that a link cannot lead round in a circle. */
    const visit = (relative: string, real: string, above: string[], isInMatch: boolean): void => {
      if (isGitFolder(relative) || (relative && isExcluded(relative))) return
      const isMatch = isInMatch || (relative !== '' && matches(relative))
      const stats = lstat(real)
      if (stats?.isDirectory()) {
        if (above.includes(real) || (!isMatch && relative && relative.split('/').length >= maxDepth)) return
        for (const name of fs.readdirSync(real))
          visitSafely(path.posix.join(relative, name), () =>
            visit(path.posix.join(relative, name), path.join(real, name), [...above, real], isMatch),
          )
      } else if (!isMatch) return
      else if (stats?.isSymbolicLink()) follow(relative, real, above, true)
      else if (stats?.isFile()) takeFile(relative, real, stats.size)
      else leaveOut(relative, stats ? 'it is not a regular file' : 'its name is not UTF-8')
    }
    const follow = (relative: string, file: string, above: string[], isInMatch: boolean): void => {
      if (!fs.existsSync(file)) return isInMatch ? leaveOut(relative, 'it is a broken link') : undefined
      const real = fs.realpathSync.native(file)
      if (isAtOrInside(real, root) && !isGitFolder(path.relative(root, real)))
        visit(relative, real, above, isInMatch)
      else leaveOut(relative, 'it is a link out of the worktree, or into .git')
    }
    const visitSafely = (relative: string, work: () => void): void => {
      try {
        work()
      } catch (error) {
        if (!hasCode(error, 'EACCES', 'EPERM')) throw error
        found.leftOut.set(relative, `it cannot be read (${errorCode(error)})`)
      }
    }
    const start = parts.slice(0, firstWildcard < 0 ? undefined : firstWildcard).join('/')
    visitSafely(start, () => follow(start, path.join(root, start), [], false))
    if (!hasMatch) found.unmatched.push(glob)
  }
  for (const relative of found.files.keys()) found.leftOut.delete(relative)
  return found
}

export interface CollectRequest {
  globs: string[]
  secrets: SecretPrint[]
  log: Log
}

export interface CollectSource {
  name: string
  folder: string
  /** A glob that matches nothing there deserves a warning. */
  shouldMatch: boolean
  /** Where a file with this path goes. */
  place: (relative: string) => string
}

/** Returns false, and leaves no copy, if the file holds a secret. */
async function copyUnlessSecret(
  from: string,
  to: string,
  secrets: SecretPrint[],
  buffer: Buffer,
): Promise<boolean> {
  const scanner = new SecretScanner(secrets)
  const input = fs.openSync(from, fs.constants.O_RDONLY | (fs.constants.O_NOFOLLOW ?? 0))
  try {
    const { size, mode } = fs.fstatSync(input)
    makeFolder(path.dirname(to))
    const output = fs.openSync(to, 'wx', mode & 0o100 ? 0o777 : 0o666)
    try {
      // A process that the script left behind may write for ever.
      for (let left = size, bytes; left > 0 && (bytes = fs.readSync(input, buffer)) > 0; left -= bytes) {
        scanner.write(buffer.subarray(0, bytes))
        fs.writeFileSync(output, buffer.subarray(0, bytes))
        await nextTurn()
        cancellation.throwIfAborted()
      }
    } finally {
      fs.closeSync(output)
    }
  } finally {
    fs.closeSync(input)
  }
  if (!scanner.end()?.holdsJobSecret) return true
  removeFile(to)
  return false
}

export interface Collected {
  count: number
  /** By the name of each source that should match: the globs that do not. */
  unmatched: Map<string, string[]>
}

/** Past a limit, it throws before it has copied anything. */
export async function collect(
  sources: CollectSource[],
  { globs, secrets, log }: CollectRequest,
): Promise<Collected> {
  const allowance = new Allowance(COLLECT_LIMITS)
  const all: (CollectSource & Found)[] = []
  for (const source of sources) {
    const found = await findFiles(source.folder, globs, allowance).catch((error: unknown) => {
      if (!(error instanceof Failure)) throw error
      throw new Failure(
        aboutInput(
          'collect',
          `${error.message}, which is the limit for one step, so none was collected. Narrow the globs.`,
        ),
      )
    })
    all.push({ ...source, ...found })
  }
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES)
  let count = 0
  for (const { name, files, leftOut, place } of all) {
    for (const [relative, real] of files) {
      if (await copyUnlessSecret(real, place(relative), secrets, buffer)) count++
      else leftOut.set(relative, "it holds the job's token or a masked secret")
    }
    const omissions = [...leftOut].map(([relative, reason]) => `${quoted(relative)} (${reason})`)
    if (omissions.length > 0) log.warn(`Not collected from ${name}: ${listed(omissions)}.`)
  }
  const unmatched = new Map(all.filter((each) => each.shouldMatch).map((each) => [each.name, each.unmatched]))
  for (const glob of globs) {
    const names = [...unmatched].filter(([, own]) => own.includes(glob)).map(([name]) => name)
    if (names.length > 0)
      log.warn(
        aboutInput(
          'collect',
          `${quoted(glob)} matches no file in ${listed(names)}. Write one glob per line, from the top of the worktree. ** reaches into folders.`,
        ),
      )
  }
  return { count, unmatched }
}

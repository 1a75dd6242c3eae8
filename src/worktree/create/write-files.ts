import os from 'node:os'
import path from 'node:path'
import type { Status } from '../../backup/survey/read-status.js'
import type { Config } from '../../git/config.js'
import { causeOf, GitError, hasCause } from '../../git/failure.js'
import type { Git } from '../../git/git.js'
import { eachIndexEntry } from '../../git/listings.js'
import { OPERATION_ENTRIES, OPERATION_REFS } from '../../git/operation-files.js'
import { emptyTree } from '../../git/raw-diff.js'
import type { Repository } from '../../git/repository.js'
import { hasCode } from '../../system/errors.js'
import { asBytePath, cUnquote, nulSeparated, withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { makeFoldersWritable } from '../../system/fs/delete-tree.js'
import { erase } from '../../system/fs/erase.js'
import { listFolder, readText, removeFolder } from '../../system/fs/files.js'
import { withSlashes } from '../../system/fs/paths.js'

/* Writing a commit's files into a folder, and clearing what was there. Callers have made the backup. */

/** The attributes of the user who runs git, which hold in all of their repositories. */
function userAttributes(config: Config): string | undefined {
  const configured = config.get('core.attributesfile')?.replace(/^~(?=\/)/, () => os.homedir())
  const configHome = process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config')
  const file = configured ?? path.join(configHome, 'git', 'attributes')
  try {
    return readText(file)
  } catch {
    // Git cannot read it either.
    return undefined
  }
}

/** What of a repository's settings decides the bytes that a checkout writes. */
export function conversionSettings({ config, commonDir }: Repository): unknown[] {
  const ofUser = userAttributes(config)
  return [
    config.matching(/^(core\.(autocrlf|eol|symlinks|attributesfile|filemode)|filter\.(?!lfs\.).*)$/),
    readText(path.join(commonDir, 'info', 'attributes')),
    ...(ofUser ? [ofUser] : []),
  ]
}

/** Lets the index trust the files that were moved or copied and still have their content. */
export async function refreshIndex(git: Git): Promise<void> {
  await git.offline.run(['update-index', '-q', '--ignore-submodules', '--refresh'], { accept: [1, 128] })
}

/** Tries once more after opening read-only folders, as Go's module cache and Bazel leave them. */
async function despiteReadOnlyFolders(git: Git, attempt: () => Promise<void>): Promise<void> {
  await attempt().catch((error: unknown) => {
    if (!hasCause(error, 'file-in-the-way', 'no-permission') && !hasCode(error, 'EACCES')) throw error
    makeFoldersWritable(git.cwd ?? '')
    return attempt()
  })
}

/** Git only warns when it cannot delete a file. */
async function runStrictly(git: Git, args: string[], visit?: (line: BytePath) => void): Promise<void> {
  const stderr = await git.each(args, '\n', (line) => visit?.(line))
  if (causeOf(stderr) === 'file-in-the-way') throw new GitError(args[0] ?? '', 1, stderr)
}

/** Makes the index and files those of `commit`, or of nothing. Only what differs is written. */
export async function checkOut(git: Git, commit: string | undefined, workers: number): Promise<void> {
  const tree = commit ?? (await emptyTree(git))
  const parallel = git.with({
    config: [
      ['checkout.workers', String(workers)],
      // A file that was touched in any way is written again.
      ['core.trustctime', 'true'],
      ['core.checkStat', 'default'],
    ],
  })
  const args = ['read-tree', '-u', '--reset', '--no-recurse-submodules', tree]
  await despiteReadOnlyFolders(git, () => runStrictly(parallel, args))
}

/** The options of `git clean`. With a single `-f` it leaves repositories, which have ignored files of their own. */
const CLEAN_OPTIONS = {
  everything: '-ffdx',
  'all but ignored files': '-ffd',
  'all but ignored files and repositories': '-fd',
}

export type Dropping = keyof typeof CLEAN_OPTIONS | 'nothing'

/** Git says what goes, and we delete it: git would go through a mount. `spare` are the full paths of what stays. */
export async function dropUntracked(git: Git, options: { drop: Dropping; spare: string[] }): Promise<void> {
  if (options.drop === 'nothing') return
  const pattern = (folder: string): string =>
    `/${withSlashes(path.relative(git.cwd ?? '', folder)).replace(/[*?[\\ !#]/g, '\\$&')}`
  const exclusions = options.spare.map((folder) => `--exclude=${pattern(folder)}`)
  const args = ['clean', '--dry-run', CLEAN_OPTIONS[options.drop], ...exclusions]
  await despiteReadOnlyFolders(git, async () => {
    const going: BytePath[] = []
    await runStrictly(git, args, (line) => {
      const name = /^Would remove (.*)$/s.exec(line)?.[1]
      if (name) going.push(withoutSlash(cUnquote(name) ?? asBytePath(name)))
    })
    const error = erase(git.cwd ?? '', going)
    if (error && !hasCode(error, 'ENOTEMPTY')) throw error
  })
}

/** A checkout leaves flagged files as they are. `status` saves a look at the index. */
export async function clearIndexFlags(git: Git, status?: Status): Promise<void> {
  const flagged = new Set<BytePath>(
    status?.flags.filter(({ flag }) => flag !== 'intent-to-add').map((entry) => entry.path),
  )
  if (!status)
    await eachIndexEntry(git, [], (entry) => {
      if (entry.skipsWorktree || entry.isAssumedUnchanged) flagged.add(entry.path)
    })
  for (const option of flagged.size > 0 ? ['--no-assume-unchanged', '--no-skip-worktree'] : []) {
    await git.run(['update-index', option, '-z', '--stdin'], { input: nulSeparated([...flagged]) })
  }
}

/** Ends any half-done merge, rebase or bisect. */
export async function clearOperations(git: Git, gitDir: string, usesReftable: boolean): Promise<void> {
  for (const name of listFolder(gitDir).filter((entry) => OPERATION_ENTRIES.includes(entry)))
    removeFolder(path.join(gitDir, name))
  if (!usesReftable) return
  const input = OPERATION_REFS.map((ref) => `delete ${ref}\n`).join('')
  await git.run(['update-ref', '--no-deref', '--stdin'], { input })
}

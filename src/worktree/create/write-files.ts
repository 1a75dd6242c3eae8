import os from 'node:os'
import path from 'node:path'
import type { Status } from '../../backup/survey/status.js'
import type { Config } from '../../git/config.js'
import { causeOf, GitError, hasCause } from '../../git/failure.js'
import type { Git } from '../../git/git.js'
import { eachIndexEntry } from '../../git/listings.js'
import { OPERATION_ENTRIES, OPERATION_REFS } from '../../git/operation-files.js'
import { emptyTree } from '../../git/raw-diff.js'
import type { Repository } from '../../git/repository.js'
import { nulSeparated, type BytePath } from '../../system/fs/byte-path.js'
import { makeFoldersWritable } from '../../system/fs/delete-tree.js'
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

/** Repeats a command once after opening read-only folders, as Go's module cache and Bazel leave them. */
async function despiteReadOnlyFolders(git: Git, args: string[]): Promise<void> {
  const attempt = async (): Promise<void> => {
    const stderr = await git.each(args, '\n', () => undefined)
    // Git only warns when it cannot delete a file.
    if (causeOf(stderr) === 'file-in-the-way') throw new GitError(args[0] ?? '', 1, stderr)
  }
  await attempt().catch((error: unknown) => {
    if (!hasCause(error, 'file-in-the-way', 'no-permission')) throw error
    makeFoldersWritable(git.cwd ?? '')
    return attempt()
  })
}

/** Makes the index and files those of `commit`, or of nothing. Only what differs is written. */
export async function checkOut(git: Git, commit: string | undefined, workers: number): Promise<void> {
  const tree = commit ?? (await emptyTree(git))
  const parallel = git.with({ config: [['checkout.workers', String(workers)]] })
  await despiteReadOnlyFolders(parallel, ['read-tree', '-u', '--reset', '--no-recurse-submodules', tree])
}

/** The options of `git clean`. With a single `-f` it leaves repositories, which have ignored files of their own. */
const CLEAN_OPTIONS = {
  everything: '-ffdxq',
  'all but ignored files': '-ffdq',
  'all but ignored files and repositories': '-fdq',
}

export type Dropping = keyof typeof CLEAN_OPTIONS | 'nothing'

/** `spare` are the full paths of files and folders that stay. */
export async function dropUntracked(git: Git, options: { drop: Dropping; spare: string[] }): Promise<void> {
  if (options.drop === 'nothing') return
  const pattern = (folder: string): string =>
    `/${withSlashes(path.relative(git.cwd ?? '', folder)).replace(/[*?[\\ !#]/g, '\\$&')}`
  const exclusions = options.spare.map((folder) => `--exclude=${pattern(folder)}`)
  await despiteReadOnlyFolders(git, ['clean', CLEAN_OPTIONS[options.drop], ...exclusions])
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

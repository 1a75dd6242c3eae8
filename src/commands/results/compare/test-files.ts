/* The files that `junit` names in a worktree. */

import fs from 'node:fs'
import path from 'node:path'
import { withProblem, withUnmatched, type RunResult } from '../../../report/run-results.js'
import type { TestRun } from '../../../report/test-results.js'
import { errorCode, Failure, messageOf } from '../../../system/errors.js'
import { fromBytePath } from '../../../system/fs/byte-path.js'
import { lstat, removeFile } from '../../../system/fs/files.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { mention } from '../../../system/text/input-names.js'
import { listed, quoted } from '../../../system/text/text.js'
import { writeOwner } from '../../../worktree/owner.js'
import { withWorktree, type Worktree } from '../../../worktree/registry.js'
import { Allowance, findFiles } from '../run/collect.js'
import { readJUnit } from './junit.js'
import { TestTally } from './test-run.js'

/** For one worktree. */
const JUNIT_LIMITS = { files: 100_000, bytes: 512 * 1024 ** 2 }

export interface TestsRead {
  /** One of these two is set. */
  tests?: TestRun
  problem?: string
  /** The paths of the files that were read whole. */
  files: string[]
  /** Globs that match nothing, while others do. */
  unmatched: string[]
}

/** Gives an expected failure its place in a sentence. */
function saying(sentence: (cause: string) => string): (error: unknown) => never {
  return (error) => {
    cancellation.throwIfAborted()
    if (!(error instanceof Failure || errorCode(error))) throw error
    throw new Failure(sentence(errorCode(error) ?? messageOf(error)))
  }
}

/** `hide` masks secrets in the tests' names and messages. */
export async function readTests(
  folder: string,
  globs: string[],
  hide: (text: string) => string,
): Promise<TestsRead> {
  const read: TestsRead = { files: [], unmatched: [] }
  const unreadable = (file: string, cause: string): string =>
    `The JUnit file ${quoted(file)} cannot be read: ${cause}.`
  try {
    const { files, leftOut, unmatched } = await findFiles(folder, globs, new Allowance(JUNIT_LIMITS)).catch(
      saying((cause) => `The JUnit files were not read: ${cause}. Narrow ${mention('junit')}.`),
    )
    const [omission] = leftOut
    if (omission) throw new Failure(unreadable(...omission))
    if (files.size === 0)
      throw new Failure(`No file matches ${listed(unmatched.map(quoted))}, so no test is known to have run.`)
    const tally = new TestTally([folder, fs.realpathSync.native(folder)], hide)
    for (const [file, real] of files) {
      await readJUnit(real, lstat(real)?.size ?? 0, (test) => tally.add(test)).catch(
        saying((cause) => unreadable(file, cause)),
      )
      read.files.push(file)
    }
    if (tally.count === 0) throw new Failure(`There is no test in ${listed(read.files.map(quoted), 3)}.`)
    return { ...read, unmatched, tests: tally.result() }
  } catch (error) {
    cancellation.throwIfAborted()
    if (!(error instanceof Failure)) throw error
    return { ...read, problem: hide(error.message) }
  }
}

export function withTestsRead(result: RunResult, { tests, problem, unmatched }: TestsRead): RunResult {
  return problem ? withProblem(result, problem) : withUnmatched({ ...result, tests }, unmatched)
}

/** Those of a worktree's files that were last written before `time`, in milliseconds. */
export function writtenBefore(time: number, folder: string, files: string[]): string[] {
  return files.filter((file) => (lstat(path.join(folder, file))?.ctimeMs ?? time) < time)
}

/** Keeps these files out of the worktree's backups. If that fails they are backed up, which costs only time. */
export async function markAsResults(worktree: Worktree, files: string[]): Promise<void> {
  if (files.length === 0 || !worktree.owner?.policy) return
  await excludeUntracked(worktree, files).catch((error: unknown) => {
    cancellation.throwIfAborted()
    worktree.repository.log.detail(`The JUnit files will be backed up. ${messageOf(error)}`)
  })
}

/** A tracked file is someone's work, whatever it holds. */
async function excludeUntracked(worktree: Worktree, files: string[]): Promise<void> {
  const wanted = new Set(files.filter((file) => !/[\r\n]/.test(file)))
  const patterns: string[] = []
  await worktree.repository.git
    .at(worktree.gitDir, worktree.path)
    .each(['ls-files', '--others', '--exclude-standard', '-z'], '\0', (bytes) => {
      const file = fromBytePath(bytes)
      if (wanted.has(file)) patterns.push(`/${file.replace(/[*?[\]\\ ]/g, '\\$&')}`)
    })
  if (patterns.length === 0) return
  await withWorktree(worktree, ({ ownerDir, owner }) => {
    if (!owner?.policy) return
    const exclude = [...new Set([...owner.policy.exclude, ...patterns])]
    writeOwner(ownerDir, { ...owner, policy: { ...owner.policy, exclude } })
  })
}

/**
 * A warm build starts with an earlier job's ignored files. Its test results must not pass for this job's, so they go.
 * Only a file that reads as JUnit does, however wide the globs are.
 */
export async function removeEarlierResults(worktree: Worktree, globs: string[]): Promise<void> {
  const found = await findFiles(worktree.path, globs, new Allowance(JUNIT_LIMITS)).catch(() => undefined)
  if (!found?.files.size) return
  const { stdout } = await worktree.repository.git
    .at(worktree.gitDir, worktree.path)
    .run(['check-ignore', '-z', '--stdin'], { input: [...found.files.keys()].join('\0'), accept: [1, 128] })
  for (const file of stdout.toString().split('\0')) {
    const real = found.files.get(file)
    const isLink = lstat(path.join(worktree.path, file))?.isSymbolicLink()
    if (real && !isLink && (await isJUnit(real))) removeFile(real)
  }
}

function isJUnit(file: string): Promise<boolean> {
  return readJUnit(file, lstat(file)?.size ?? 0, () => undefined).then(
    () => true,
    () => false,
  )
}

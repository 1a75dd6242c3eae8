/* Adds to each script's result what its JUnit files say. */

import type { RunResult } from '../../../report/run-results.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { listed, quoted } from '../../../system/text/text.js'
import type { Worktree } from '../../../worktree/registry.js'
import { markAsResults, readTests, withTestsRead, writtenBefore } from '../compare/test-files.js'
import type { Context } from '../../shared/context.js'

export interface Ran {
  /** One for each worktree. */
  results: RunResult[]
  /** Why the step fails, besides its scripts' exit codes. */
  problems: string[]
}

interface Reading {
  baseline?: string
  hide: (text: string) => string
  /** When the scripts started, by the file system's clock. */
  started: number
}

export async function withTests(
  { options, log }: Context,
  worktrees: Worktree[],
  ran: Ran,
  { baseline, hide, started }: Reading,
): Promise<Ran> {
  if (!options.junit || cancellation.aborted) return ran
  const results = [...ran.results]
  const problems = [...ran.problems]
  for (const [position, result] of ran.results.entries()) {
    // A script that was stopped has left no whole file.
    if (result.status !== 'passed' && result.status !== 'failed') continue
    const worktree = worktrees[position] as Worktree
    const read = await readTests(worktree.path, options.junit, hide)
    await markAsResults(worktree, read.files)
    results[position] = withTestsRead(result, read)
    const isExcused = result.name === baseline && worktrees.length > 1
    if (read.problem && isExcused) log.warn(`${result.name}: ${read.problem}`)
    else if (read.problem) problems.push(`${result.name}: ${read.problem}`)
    const old = options.command === 'run' ? writtenBefore(started, worktree.path, read.files) : []
    if (old.length > 0)
      log.warn(
        `${result.name}: this script did not write ${listed(old.map(quoted), 3)}, so those results may be out of date.`,
      )
  }
  return { results, problems }
}

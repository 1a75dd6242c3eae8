import * as core from '@actions/core'
import { hasLaterPostStep } from '../job/job-folder.js'
import { jobList } from '../job/job-list.js'
import type { Job } from '../job/job.js'
import { renderQuietLine, type QuietWorktree } from '../report/markdown.js'
import { messageOf } from '../system/errors.js'
import type { Log } from '../system/log.js'

/* The worktrees of which there is nothing to say get one line for the whole job, from its last post step. */

const LIST = 'quiet-worktrees'

export function noteQuietWorktrees(job: Job | undefined, worktrees: QuietWorktree[]): void {
  jobList(job, LIST).add(worktrees.map(({ name, path, outcome }) => JSON.stringify({ name, path, outcome })))
}

export async function sayQuietLine(job: Job | undefined, step: string | undefined, log: Log): Promise<void> {
  try {
    const lines = jobList(job, LIST).read()
    if (lines.length === 0 || !job?.runner || hasLaterPostStep(job.runner.jobDir, step)) return
    const noted = lines.map((line) => JSON.parse(line) as QuietWorktree)
    // A worktree that `backup` has kept may have been removed since.
    const worktrees = [...new Map(noted.map((worktree) => [worktree.path, worktree])).values()]
    await core.summary.addRaw(renderQuietLine(worktrees), true).write()
    jobList(job, LIST).clear()
  } catch (error) {
    log.warn(`The job summary was not written. ${messageOf(error)}`)
  }
}

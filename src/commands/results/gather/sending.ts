/* What `gather: true` and `collect` add to a command. */

import path from 'node:path'
import { notRun } from '../../../report/run-results.js'
import { badInput } from '../../../system/errors.js'
import { digest, listFolder, makeFolder, moveAcrossMounts, removeFolder } from '../../../system/fs/files.js'
import { mention } from '../../../system/text/input-names.js'
import type { WorktreeInfo } from '../../../worktree/describe.js'
import type { Context, Result } from '../../shared/context.js'
import { selected } from '../../shared/sources.js'
import { parseLegName } from './leg-format.js'
import { PendingLeg, type Packed } from './pending-leg.js'

/** Refuses what would pass with nothing collected or sent. */
function checkSending(context: Context): void {
  const { gather, collect, script, out, command } = context.options
  if (collect && !script && !gather)
    throw badInput(
      'collect',
      `files are collected after a script, or with ${mention('gather', 'true')} at the job's end. Add one of the two.`,
    )
  if (!gather || context.host.legFolder) return
  if (!out) throw badInput('gather', `it needs a folder to write to. Add ${mention('out')}.`)
  if (command !== 'cleanup' && !script)
    throw badInput(
      'gather',
      `with no ${mention('script')} the job's status is the result, and that is not known yet. Give it to 'cleanup' at the job's end.`,
    )
  if (command === 'cleanup' && !context.jobStatus)
    throw badInput('gather', `the job's status is the result. Add ${mention('job-status')}.`)
}

/** It replaces what the same command wrote there before. */
function moveInto(out: string, { name, folder }: Packed): string {
  const key = parseLegName(name)?.key
  const earlier = listFolder(makeFolder(out)).filter((each) => parseLegName(each)?.key === key)
  moveAcrossMounts(folder, path.join(out, name))
  for (const each of earlier) removeFolder(path.join(out, each))
  return path.join(out, name)
}

async function noting(context: Context, leg: PendingLeg, work: () => Promise<Result>): Promise<Result> {
  const { secrets } = context.session.policy.options
  const waitForJob = (worktrees: Pick<WorktreeInfo, 'name' | 'ref' | 'commit' | 'path'>[]): void =>
    leg.waitForJob(
      worktrees.map(({ name, ref, commit, path: folder }) => ({
        result: notRun({ name, ref, commit }, 'failed'),
        folder,
      })),
      secrets,
    )
  if (context.options.command === 'cleanup') {
    const { worktrees } = await selected(context)
    waitForJob(
      worktrees.map((each) => ({ ...each, ref: each.owner?.ref ?? null, commit: each.owner?.base ?? null })),
    )
    await leg.pack(context.jobStatus, context.log)
    return work()
  }
  const result = await work()
  if (result.toSend)
    leg.scriptsRan(result.toSend.entries, result.toSend.secrets, Boolean(result.failures?.length))
  else waitForJob(result.outputs.worktrees as WorktreeInfo[])
  return result
}

/** Runs a command, and notes how it went. The action sends that in its post step, and the command line writes it now. */
export async function withLeg(context: Context, work: () => Promise<Result>): Promise<Result> {
  const { options, host, log } = context
  checkSending(context)
  if (!options.gather) return work()
  const step = host.side === 'action' ? (host.env.GITHUB_ACTION ?? '') : digest(options.script ?? '')
  const leg = PendingLeg.open(host.legFolder ?? path.join(context.tempDir(), 'leg'), options, host, step)
  const writeNow = async (): Promise<string[]> => {
    if (host.legFolder) return []
    const packed = await leg.pack(context.jobStatus, log)
    log.info(`Wrote the results for 'gather' to ${moveInto(context.resolve(options.out ?? '.'), packed)}`)
    return packed.trouble ? [packed.trouble] : []
  }
  const result = await noting(context, leg, work).catch(async (error: unknown) => {
    leg.stepFailed(error)
    await writeNow()
    throw error
  })
  return { ...result, failures: [...(result.failures ?? []), ...(await writeNow())] }
}

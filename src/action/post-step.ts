import path from 'node:path'
import { execute } from '../commands/index.js'
import { limitStores } from '../commands/prune/end-of-job.js'
import { Context } from '../commands/shared/context.js'
import { defaultRoot } from '../commands/shared/sources.js'
import { isDiskDiscarded } from '../job/ci.js'
import { handBack } from '../job/hand-back.js'
import { leaveJobFolder } from '../job/job-folder.js'
import { currentJob, type Job } from '../job/job.js'
import { PRIVATE_STORES } from '../store/store.js'
import { explain } from '../system/errors.js'
import { isInside } from '../system/fs/paths.js'
import type { Log } from '../system/log.js'
import { sendLeg } from './gathering.js'
import { RunnerLog } from './runner-log.js'
import { publish } from './publish.js'
import { sayQuietLine } from './quiet-line.js'
import { mainStepOfPost, stopIfRunning } from './started-steps.js'
import { postOptions, statusAtPost, recordedState, stateFromRunner, type State } from './state.js'

/** True when nothing can carry our files off the machine: they are in a folder of our choice, on a disk that goes. */
function isThrowaway({ hasNamedFolder, repositories, workspace }: State): boolean {
  const stores = path.join(defaultRoot(workspace, process.env), PRIVATE_STORES)
  return (
    isDiskDiscarded(process.env) &&
    !hasNamedFolder &&
    repositories.every((commonDir) => isInside(commonDir, stores))
  )
}

async function cleanUp(state: State, log: Log): Promise<void> {
  const options = postOptions(state, statusAtPost())
  const context = await Context.create(
    { ...state, side: 'action', log, env: process.env, isThrowaway: isThrowaway(state) },
    options,
  )
  const result = await execute(context, state)
  for (const failure of result.failures ?? []) log.warn(failure)
  await publish(context, result)
  await limitStores(context, state.repositories)
}

function endStep(job: Job | undefined, step: string | undefined, log: Log): void {
  const jobFolder = job?.runner?.jobDir
  if (!jobFolder) return
  leaveJobFolder(jobFolder, step)
  handBack([jobFolder], log)
}

/** A failing post step fails a job whose work is done, so every trouble here is a warning. The next run recovers. */
export async function postStep(): Promise<void> {
  const log = new RunnerLog()
  try {
    const kept = stateFromRunner()
    const job = kept?.job ?? currentJob(process.env)
    const main = mainStepOfPost(job, process.env)
    const step = kept?.step ?? main?.step
    try {
      if (main) await stopIfRunning(main, log)
      const state = (step && recordedState(job, step)) || kept
      if (state) await sendLeg(state, log)
      if (state && !state.reported) await cleanUp(state, log)
      await sayQuietLine(job, step, log)
    } finally {
      endStep(job, step, log)
    }
  } catch (error) {
    log.warn(`Cleanup did not finish; the next run will. ${explain(error)}`)
  }
}

import * as core from '@actions/core'
import { execute } from '../commands/index.js'
import { Context } from '../commands/shared/context.js'
import { isHostedRunner } from '../job/ci.js'
import { parseOptions } from '../options/parse.js'
import { explain } from '../system/errors.js'
import { RunnerLog } from './log.js'
import { publish } from './publish.js'
import { loadState } from './state.js'

/** A failing post step fails a job whose work is done, so every trouble here is a warning. The next run heals. */
export async function postStep(): Promise<void> {
  const log = new RunnerLog()
  try {
    const state = loadState()
    if (!state || state.reported) return
    // The runner evaluates this one input again for us.
    const jobStatus = state.succeeded ? core.getInput('job-status').toLowerCase() : 'failure'
    const options = {
      ...parseOptions('action', () => undefined, 'cleanup').options,
      ...state.options,
      jobStatus,
    }
    const { env } = process
    const context = await Context.create(
      { ...state, side: 'action', log, env, isThrowaway: isHostedRunner(env) },
      options,
    )
    const result = await execute(context, state)
    for (const failure of result.failures ?? []) log.warn(failure)
    await publish(context, result)
  } catch (error) {
    log.warn(`Cleanup did not finish; the next run will. ${explain(error)}`)
  }
}

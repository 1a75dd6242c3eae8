import * as core from '@actions/core'
import path from 'node:path'
import { execute } from '../commands/index.js'
import { Context, type Host } from '../commands/shared/context.js'
import { withDefaultStore } from '../commands/shared/default-store.js'
import { makeRoomToStart } from '../commands/shared/make-room.js'
import { stepFolder } from '../job/job-folder.js'
import { currentJob } from '../job/job.js'
import { CHECKOUT_MARK, CHECKOUT_OUTPUTS } from '../options/checkout.js'
import type { Outputs } from '../options/commands.js'
import { parseCheckoutOptions, parseOptions, type Parsed } from '../options/parse.js'
import { secretForms } from '../remote/credentials.js'
import { makeFolder } from '../system/fs/files.js'
import { realPath } from '../system/fs/paths.js'
import { cacheService } from './cache-service.js'
import { cleanupStep } from './cleanup-step.js'
import { legsOfRun, requireArtifactService } from './gathering.js'
import { asText, RunnerLog } from './runner-log.js'
import { publish, publishResults } from './publish.js'
import { startStep } from './started-steps.js'
import { earlierSteps, savedOptions, saveState, type State } from './state.js'

function setOutputs(outputs: Outputs): void {
  for (const [name, value] of Object.entries(outputs)) core.setOutput(name, value ?? '')
}

export async function mainStep(): Promise<void> {
  const { env } = process
  const log = new RunnerLog()
  const typed = (name: string): string => core.getInput(name, { trimWhitespace: false })
  const asCheckout = typed(CHECKOUT_MARK) !== ''
  const parse = (): Parsed => (asCheckout ? parseCheckoutOptions(typed) : parseOptions('action', typed))
  const workspace = realPath(env.GITHUB_WORKSPACE ?? '.')
  await makeRoomToStart({ side: 'action', asCheckout, log, env, workspace, step: '' }, () => parse().options)
  const job = currentJob(env)
  const { step, started } = startStep(job, env)
  const { options: inputs, warnings } = parse()
  const options = withDefaultStore(inputs, env, log)
  for (const form of secretForms({ ...options, tokenUser: 'x-access-token' })) core.setSecret(form)
  for (const warning of warnings) log.warn(warning)

  const state: State = {
    step,
    asCheckout,
    workspace,
    hasNamedFolder: Boolean(options.store ?? options.root ?? options.repositoryPath),
    job,
    options: savedOptions(options),
    repositories: [],
    started,
    reported: false,
    succeeded: false,
  }
  if (options.gather) {
    requireArtifactService(env)
    state.legFolder =
      state.job?.runner && makeFolder(path.join(stepFolder(state.job.runner.jobDir, state.step), 'gather'))
    saveState(state)
  }
  const host: Host = {
    ...state,
    side: 'action',
    log,
    env,
    willChange(commonDir) {
      if (state.repositories.includes(commonDir)) return
      state.repositories.push(commonDir)
      saveState(state)
    },
    cache: cacheService(env),
    legSteps: options.gather ? [state, ...earlierSteps(state.job, state.step)].map(({ step }) => step) : [],
    legSource: legsOfRun(env),
    laterSteps: { setVariable: core.exportVariable, addToPath: core.addPath },
    cliEntry: path.resolve(realPath(process.argv[1] ?? ''), '..', '..', 'bin', 'worktree-action.js'),
  }
  const context = await Context.create(host, options)
  const result = await (options.command === 'cleanup' && !options.dryRun ? cleanupStep : execute)(context)
  const declared = Object.entries(result.outputs).filter(([name]) => !asCheckout || name in CHECKOUT_OUTPUTS)
  setOutputs(Object.fromEntries(declared))
  for (const line of result.tables?.flat() ?? []) log.info(line)
  // A step that made worktrees reports once, at the job's end.
  state.reported = options.command !== 'create' && options.command !== 'restore'
  if (state.reported) setOutputs(await publish(context, result))
  else await publishResults(context, result)
  state.succeeded = !result.failures?.length
  if (state.repositories.length > 0 || state.legFolder) saveState(state)
  for (const failure of result.failures ?? []) core.setFailed(asText(failure))
}

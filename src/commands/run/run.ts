import fs from 'node:fs'
import { publicResult, type RunResult } from '../../report/run-results.js'
import { cancellation } from '../../system/cancellation.js'
import { badInput } from '../../system/errors.js'
import { plural } from '../../system/text.js'
import { presenceOf, type Worktree } from '../../worktree/registry.js'
import type { Context, Host, Result } from '../shared/context.js'
import { selected } from '../shared/sources.js'
import { Masks } from './masks.js'
import { ScriptRunner } from './script-runner.js'
import { invocationFor, type Invocation } from './shell.js'

/** What the runner gives to an action and not to a `run` step, such as the token for caches and artifacts. */
const FOR_ACTIONS_ONLY = /^(INPUT_|STATE_|ACTIONS_(RUNTIME|RESULTS|CACHE)_)/

function scriptEnvironment({ env, side }: Host): NodeJS.ProcessEnv {
  return side === 'cli'
    ? env
    : Object.fromEntries(Object.entries(env).filter(([variable]) => !FOR_ACTIONS_ONLY.test(variable)))
}

function failuresOf(results: RunResult[]): string[] {
  return (['failed', 'timed-out'] as const).flatMap((wanted) => {
    const names = results.filter(({ status }) => status === wanted).map(({ name }) => name)
    return names.length > 0
      ? `The script ${wanted.replace('-', ' ')} in ${plural(names.length, 'worktree')}: ${names.join(', ')}.`
      : []
  })
}

/** Refuses a missing script or a bad shell. Call it before anything changes. */
export function checkScript(context: Context): Invocation {
  const { script, shell } = context.options
  if (!script) throw badInput('script', "'run' needs it. Give the commands to run in each worktree.")
  return invocationFor(shell, script, context.tempDir())
}

/** Runs `script` in each of these worktrees. A script that fails is in the result's `failures`. */
export async function runScripts(context: Context, worktrees: Worktree[]): Promise<Result> {
  const invocation = checkScript(context)
  fs.writeFileSync(invocation.file, invocation.content)
  const { options, host, session } = context
  const results = await new ScriptRunner(session, {
    invocation,
    env: scriptEnvironment(host),
    folder: context.tempDir(),
    masks: new Masks(),
    maxParallel: options.maxParallel,
    failFast: options.failFast,
  }).runAll(worktrees)
  cancellation.throwIfAborted()
  return { outputs: { results: results.map(publicResult) }, results, failures: failuresOf(results) }
}

export async function run(context: Context): Promise<Result> {
  checkScript(context)
  const { worktrees } = await selected(context, { isRequired: true })
  const gone = worktrees.find((worktree) => presenceOf(worktree) !== 'present')
  if (gone) throw badInput('worktree', `${gone.path} is not there. Create it again, or leave it out.`)
  return runScripts(context, worktrees)
}

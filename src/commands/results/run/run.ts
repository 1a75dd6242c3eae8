import fs from 'node:fs'
import path from 'node:path'
import { printsOf } from '../../../backup/secrets.js'
import { optionsFor } from '../../../options/table.js'
import { secretForms } from '../../../remote/credentials.js'
import {
  changedTestLines,
  failuresOf,
  publicResult,
  resultLines,
  withProblem,
  withUnmatched,
  type RunResult,
} from '../../../report/run-results.js'
import { badInput, messageOf } from '../../../system/errors.js'
import { lstat, makeFolder } from '../../../system/fs/files.js'
import { isInside } from '../../../system/fs/paths.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { mention } from '../../../system/text/input-names.js'
import { plural } from '../../../system/text/text.js'
import { presenceOf, type Worktree } from '../../../worktree/registry.js'
import { findBaseline } from '../compare/baseline.js'
import { compareRows, leftToGather } from '../compare/compare.js'
import type { Context, Host, Result } from '../../shared/context.js'
import { selected } from '../../shared/sources.js'
import {
  collect,
  distinctFolders,
  type Collected,
  type CollectRequest,
  type CollectSource,
} from './collect.js'
import { collectedFolder } from './collected-folder.js'
import { Masks, secretsIn } from './masks.js'
import { ScriptRunner } from './script-runner.js'
import { invocationFor, type Invocation } from './shell.js'
import { withTests, type Ran } from './with-tests.js'

/** The runner gives these to an action and not to a `run` step. Among them is the token for caches and artifacts. */
const SERVICE_VARIABLES = /^ACTIONS_((RUNTIME|RESULTS|CACHE)_URL|RUNTIME_TOKEN|CACHE_(SERVICE_V2|MODE))$/

function scriptEnvironment({ env, side }: Host): NodeJS.ProcessEnv {
  if (side === 'cli') return env
  // A variable of the workflow's own, such as INPUT_FILE, stays.
  const inputs = new Set(optionsFor().map(({ name }) => `INPUT_${name.toUpperCase()}`))
  return Object.fromEntries(
    Object.entries(env).filter(([variable]) => !inputs.has(variable) && !SERVICE_VARIABLES.test(variable)),
  )
}

/** Refuses a missing script or a bad shell. Call it before anything changes. */
export function checkScript(context: Context): Invocation {
  const { script, shell, collect: globs } = context.options
  if (!script) throw badInput('script', "'run' needs it. Give the commands to run in each worktree.")
  if (globs && !collectedFolder(context))
    throw badInput('collect', `it needs a folder for the files. Add ${mention('out')}.`)
  return invocationFor(shell, script, context.tempDir())
}

interface Copies extends Collected {
  collected: string
  /** One for each result. */
  folders: (string | undefined)[]
}

/** Copies what `collect` names from where a script ran, whether it passed or not. */
async function collectAfterScripts(
  context: Context,
  worktrees: Worktree[],
  results: RunResult[],
  request: CollectRequest,
): Promise<Copies> {
  const collected = makeFolder(collectedFolder(context) as string)
  const folders = distinctFolders(results.map(({ name }) => name)).map((name) => path.join(collected, name))
  const sources = worktrees.flatMap(({ name, path: folder }, position): CollectSource[] => {
    const { exitCode, status } = results[position] as RunResult
    const place = (relative: string): string => path.join(folders[position] as string, relative)
    return exitCode === null || !lstat(folder)
      ? []
      : [{ name, folder, shouldMatch: status === 'passed', place }]
  })
  const copied = await collect(sources, request)
  context.log.info(
    `Collected ${plural(copied.count, 'file')}${isInside(collected, context.tempDir()) ? '' : ` in ${collected}`}`,
  )
  return { ...copied, collected, folders: folders.map((folder) => lstat(folder) && folder) }
}

/** Runs `script` in each of these worktrees. A script that fails is in the result's `failures`. */
export async function runScripts(
  context: Context,
  worktrees: Worktree[],
  baseline: string | undefined,
): Promise<Result> {
  const invocation = checkScript(context)
  fs.writeFileSync(invocation.file, invocation.content)
  const started = fs.statSync(invocation.file).mtimeMs
  const { options, host, session, log } = context
  const env = scriptEnvironment(host)
  const masks = new Masks()
  const ofScripts = await new ScriptRunner(session, {
    invocation,
    env,
    folder: context.tempDir(),
    masks,
    maxParallel: options.maxParallel,
    failFast: options.failFast,
    baseline,
    timeoutSeconds: options.scriptTimeout,
  }).runAll(worktrees)
  let ran: Ran = { results: ofScripts, problems: [] }

  const secrets = [...session.policy.options.secrets, ...printsOf(options.collect ? masks.secrets : [])]
  let files: Copies | undefined
  try {
    if (options.collect && !cancellation.aborted)
      files = await collectAfterScripts(context, worktrees, ofScripts, {
        globs: options.collect,
        secrets,
        log,
      })
    ran.results = ofScripts.map((each) => withUnmatched(each, files?.unmatched.get(each.name)))
  } catch (error) {
    const reason = messageOf(error)
    ran.results = ofScripts.map((each) => (each.status === 'passed' ? withProblem(each, reason) : each))
    ran.problems.push(reason)
  }

  const { likely, possible } = secretsIn(env)
  const withLikely = masks.with([...likely, ...secretForms(context.credentials.options)])
  const inWhatIsSent = options.gather ? withLikely.with(possible) : withLikely
  ran = await withTests(context, worktrees, ran, {
    baseline,
    started,
    hide: (text) => inWhatIsSent.hide(text),
  })

  const masked = ran.results.map((result) => masks.hideIn(result, withLikely))
  const rows = masked.map((result) => ({ result, isBaseline: result.name === baseline, groups: [''] }))
  const results = options.gather ? masked.map(leftToGather) : compareRows(rows, options.limits)
  // A script that passed is not said to have failed, whatever else is wrong with its row.
  const byScript = results.map((result, position) => ({
    ...result,
    status: ofScripts[position]?.status ?? result.status,
  }))
  const collected =
    files && !isInside(files.collected, context.tempDir()) ? { collected: files.collected } : {}
  const isCompared = Boolean(baseline ?? options.junit) && !options.quiet
  const result: Result = {
    outputs: { results: results.map(publicResult), ...collected },
    results,
    script: withLikely.hide(options.script ?? ''),
    tables: isCompared ? [[...resultLines(results), ...changedTestLines(results)]] : undefined,
    failures: [...failuresOf(byScript, 'run'), ...ran.problems],
  }
  if (!options.gather) return result
  const entries = ran.results.map((each, position) => ({
    result: withLikely.hideIn(each, inWhatIsSent),
    folder: files?.folders[position],
  }))
  return { ...result, toSend: { entries, secrets } }
}

export async function run(context: Context): Promise<Result> {
  checkScript(context)
  const { worktrees } = await selected(context, { isRequired: true })
  const gone = worktrees.find((worktree) => presenceOf(worktree) !== 'present')
  if (gone) throw badInput('worktree', `${gone.path} is not there. Create it again, or leave it out.`)
  const { baseline } = context.options
  const candidates = worktrees.map(({ name, owner }) => ({ name, ref: owner?.ref, commit: owner?.base }))
  const isCompared = baseline !== undefined && worktrees.length > 0
  return runScripts(context, worktrees, isCompared ? findBaseline(baseline, candidates) : undefined)
}

/* The receiving side: one table and one folder from all legs of a matrix. */

import { parsePlan, type PlannedLeg } from '../../../options/planned-legs.js'
import { ARTIFACT_PREFIX, artifactSuffix } from '../../../report/artifact.js'
import { restoreFrom, type LegBackup } from '../../../report/markdown.js'
import {
  changedTestLines,
  failuresOf,
  publicResult,
  resultLines,
  troubleLines,
} from '../../../report/run-results.js'
import { badInput, Failure, messageOf } from '../../../system/errors.js'
import { makeFolder, readText } from '../../../system/fs/files.js'
import { mention } from '../../../system/text/input-names.js'
import { listed, plural, quoted } from '../../../system/text/text.js'
import { plansOfJob } from '../matrix.js'
import { collectedFolder } from '../run/collected-folder.js'
import type { Context, Result } from '../../shared/context.js'
import { isUrl } from '../../shared/run-url.js'
import { arrange, legsToRead, type Wanted } from './arrange.js'
import { compareLegs } from './compare-legs.js'
import { parseLegName, type LegName } from './leg-format.js'
import { legsInFolder, type Offered } from './leg-sources.js'
import { legsOfRun } from './legs-of-run.js'
import { failedJobs, unexplainedFailures } from './needed-jobs.js'
import { runAttempt } from './pending-leg.js'
import { collectFiles, openLegs, type ChosenLeg, type OpenLeg } from './read-legs.js'
import type { Row } from './rows.js'

/** Of one leg, whose backups are looked for. */
const MAX_STEPS = 20

/** The backup artifacts of the legs that did not pass. Of a step's two, the one with content counts. */
async function backupsOf(rows: Row[], all: Offered[]): Promise<LegBackup[]> {
  // A name that was taken has a second id after the suffix.
  const bySuffix = new Map(
    all
      .filter(({ name }) => name.startsWith(ARTIFACT_PREFIX))
      .flatMap((each) =>
        each.name
          .split('-')
          .slice(-2)
          .map((suffix) => [suffix, each] as const),
      ),
  )
  const failed = rows.filter(({ result }) => result.status !== 'passed')
  const backups: LegBackup[] = []
  for (const leg of new Set(failed.flatMap(({ leg }) => leg ?? []))) {
    const results = rows.filter((row) => row.leg === leg).map(({ result }) => result.name)
    for (const step of new Set(leg.steps?.slice(0, MAX_STEPS))) {
      const url = await bySuffix.get(artifactSuffix(step, 'full'))?.url?.()
      if (url || bySuffix.has(artifactSuffix(step, 'summary'))) backups.push({ results, url })
    }
  }
  return backups
}

function readPlan(context: Context): PlannedLeg[] | undefined {
  const { matrix } = context.options
  if (typeof matrix !== 'string') return matrix ?? undefined
  const text = readText(context.resolve(matrix))
  if (text === undefined)
    throw badInput('matrix', `there is no file ${quoted(matrix)}. Save what 'matrix' prints in it.`)
  try {
    return parsePlan(text)
  } catch (error) {
    throw badInput('matrix', `${quoted(matrix)}: ${messageOf(error)}`)
  }
}

/** Other jobs' legs cannot have the id of a plan that this very job made, so they are known by their refs. */
function planOf(context: Context): PlannedLeg[] | undefined {
  const madeHere = plansOfJob(context.host.job).read()
  return readPlan(context)?.map((leg) =>
    madeHere.includes(leg.planId ?? '') ? { ...leg, planId: undefined } : leg,
  )
}

/** An empty plan is in order only if GitHub says that its job failed, or that it was skipped and no leg came. */
function refuseLostPlan({ options }: Context, legs: ChosenLeg[]): void {
  const { matrix, needs = [] } = options
  const wasSkipped = legs.length === 0 && needs.some(({ result }) => result === 'skipped')
  if (matrix !== null || wasSkipped || failedJobs(needs).length > 0) return
  throw badInput(
    'matrix',
    "it is empty, so a missing leg would go unnoticed. Check that the plan passed, that its job has this output, and that this job 'needs' it.",
  )
}

function chooseLegs({ log }: Context, offered: Offered[], wanted: Wanted): ChosenLeg[] {
  const legs = offered.flatMap((each): (Offered & LegName)[] => {
    const name = parseLegName(each.name)
    return name ? [{ ...each, ...name }] : []
  })
  const senders = [...new Set(legs.map(({ job }) => job))]
  for (const job of wanted.jobs ?? [])
    if (senders.length > 0 && !senders.includes(job))
      log.warn(`No leg came from a job with the id ${quoted(job)}. Legs came from: ${listed(senders)}.`)
  const chosen = legsToRead(legs, wanted)
  const ofOtherPlans = legs.filter(({ plan }) => plan && !wanted.plan?.some(({ planId }) => planId === plan))
  if (wanted.plan?.length && chosen.length === 0 && ofOtherPlans.length > 0)
    log.warn(
      `No leg of this plan came, but ${plural(ofOtherPlans.length, 'leg')} of another did. Each run of 'matrix' makes a new plan, so give ${mention('matrix')} the very output that the legs' job used.`,
    )
  return chosen
}

function logIgnored({ log }: Context, legs: OpenLeg[], rows: Row[]): void {
  const counted = new Set(rows.map(({ job }) => job))
  const others = new Set(
    legs.filter(({ job, results }) => !counted.has(job) && results.length > 0).map(({ job }) => job),
  )
  if (others.size > 0) log.info(`Ignored legs of another matrix, from: ${listed([...others])}`)
}

/** With no plan to say what was due, having no result is a mistake, unless GitHub says why there is none. */
function refuseEmptyReport({ host }: Context, { plan, needs = [] }: Wanted, legs: OpenLeg[]): void {
  if (plan || needs.some(({ result }) => result !== 'success')) return
  if (legs.length > 0) throw new Failure('The legs had no worktree, so there is no result.')
  const wayOut = host.legSource
    ? "name their job in this job's 'needs'"
    : `${mention('out')}, and bring that folder here`
  throw new Failure(`There is no leg to gather. Give the legs ${mention('gather', 'true')} and ${wayOut}.`)
}

async function offeredTo(context: Context): Promise<Offered[]> {
  const {
    options: { from },
    host,
  } = context
  if (from && isUrl(from)) return legsOfRun(context, from)
  return from || !host.legSource ? legsInFolder(context.resolve(from ?? '.')) : host.legSource()
}

export async function gather(context: Context): Promise<Result> {
  const { options, host, log } = context
  const wanted = {
    plan: planOf(context),
    jobs: options.jobs,
    needs: options.needs,
    attempt: runAttempt(host.env),
  }
  const collected = collectedFolder(context)
  const all = await offeredTo(context)
  const chosen = chooseLegs(context, all, wanted)
  refuseLostPlan(context, chosen)
  const legs = await openLegs(chosen, context.tempDir())
  const { rows: arranged, warnings } = arrange(legs, wanted)
  if (arranged.length === 0) refuseEmptyReport(context, wanted, legs)
  for (const warning of warnings) log.warn(warning)
  logIgnored(context, legs, arranged)
  if (collected) await collectFiles(legs, arranged, makeFolder(collected), log)

  const rows = compareLegs(arranged, options)
  const results = rows.map(({ result }) => result)
  if (results.length === 0)
    log.info(
      wanted.plan
        ? 'The matrix is empty, so there is nothing to gather'
        : 'No leg ran, so there is nothing to gather',
    )
  const jobFailures = unexplainedFailures(rows, wanted.needs, wanted.attempt)
  const legBackups = await backupsOf(rows, all)
  const restoring = legBackups.flatMap(({ results: names, url }) =>
    url ? ['', `To restore the backup of the leg with ${listed(names, 3)}: ${restoreFrom(url)}`] : [],
  )
  return {
    outputs: { results: results.map(publicResult), collected },
    results,
    jobFailures,
    legBackups,
    tables:
      results.length > 0
        ? [[...resultLines(results), ...changedTestLines(results), ...troubleLines(results), ...restoring]]
        : [],
    failures: [...failuresOf(results, 'gather'), ...jobFailures],
  }
}

import { randomBytes } from 'node:crypto'
import { shortRefName } from '../../git/refs.js'
import { jobList } from '../../job/job-list.js'
import type { Job } from '../../job/job.js'
import { TOO_LARGE_FOR_AN_ID } from '../../options/planned-legs.js'
import type { Resolved } from '../../remote/resolve.js'
import { nameFor } from '../../remote/worktree-names.js'
import { badInput } from '../../system/errors.js'
import { advise } from '../../system/text/input-names.js'
import { capitalized, plural } from '../../system/text/text.js'
import { inVersionOrder } from '../../system/text/version-order.js'
import { MAX_REFS } from '../create/targets.js'
import { runAttempt } from './gather/pending-leg.js'
import type { Context, Result } from '../shared/context.js'
import { RefLookup } from '../shared/ref-lookup.js'
import { openSource } from '../shared/sources.js'

const MAX_LEGS = 256
const MAX_MATRIX_REFS = 5000
/** GitHub counts a job's outputs in UTF-16, up to 1 MB. */
const MAX_OUTPUT_CHARACTERS = 500_000

/** An input is one environment variable, and Linux starts no program with a longer one. */
const MAX_INPUT_CHARACTERS = 131_000

export interface Leg {
  name: string
  /** `name: <commit>` lines, ready for `create`. */
  ref: string
  source: string
  commit: string
  /** `ref@<commit>` lines, which keep each ref's branch. */
  pinned: string
}

function pinnedLine({ name, ref, commit, movedRef, fullRef = movedRef, isPinned }: Resolved): string {
  if (!fullRef && !isPinned) return `${name}: ${commit}`
  // The list syntax gives a meaning to some first characters, such as `!`.
  const spec = /^[\p{L}\p{N}_]/u.test(ref) ? ref : (fullRef ?? ref)
  return `${name === nameFor(shortRefName(ref)) ? '' : `${name}: `}${spec}@${commit}`
}

function pinnedList(refs: Resolved[]): string {
  const lines = refs.map(pinnedLine)
  // Only JSON is sure to keep a comma in a ref's name.
  return lines.some((line) => line.includes(',') && /[:!]/.test(line))
    ? JSON.stringify(lines)
    : lines.join('\n')
}

/** No valid ref, so a job that uses it fails with these words. An empty one would build the default ref. */
const TOO_LARGE_TO_PIN = 'too-many-refs-for-pinned..use-matrix.ref'

function legOf(name: string, refs: Resolved[]): Leg {
  return {
    name,
    ref: refs.map((ref) => `${ref.name}: ${ref.commit}`).join('\n'),
    source: refs.map((ref) => ref.ref).join(' '),
    commit: refs[0]?.commit ?? '',
    pinned: pinnedList(refs),
  }
}

/** Neighbouring versions share most objects, so each shard takes a run of them. */
function shard(refs: Resolved[], shards: number): Leg[] {
  const count = Math.min(shards, refs.length)
  const edge = (position: number): number => Math.ceil((position * refs.length) / count)
  if (edge(1) > MAX_REFS)
    throw badInput(
      'shards',
      `${plural(edge(1), 'ref')} in one leg is more than 'create' takes (${MAX_REFS}). Raise it.`,
    )
  return Array.from({ length: count }, (_, position) =>
    legOf(`shard-${position + 1}`, refs.slice(edge(position), edge(position + 1))),
  )
}

function withinGitHubLimits(legs: Leg[], refCount: number): Leg[] {
  const fits = (some: Leg[]): boolean => JSON.stringify(some).length <= MAX_OUTPUT_CHARACTERS
  const kept = fits(legs) ? legs : legs.map((leg) => ({ ...leg, pinned: TOO_LARGE_TO_PIN }))
  if (!fits(kept))
    throw badInput(
      'ref',
      `the matrix for ${plural(refCount, 'ref')} is larger than a job's outputs may be. Narrow it.`,
    )
  if (kept.some((leg) => leg.ref.length > MAX_INPUT_CHARACTERS))
    throw badInput('shards', "one leg's refs are more than an input can hold (128 KiB). Raise it.")
  return kept
}

/** Each leg comes back whole as its job's `job-matrix` input, beside the job's other dimensions. */
const MAX_LEG_BYTES = 120_000

export const plansOfJob = (job: Job | undefined): ReturnType<typeof jobList> => jobList(job, 'plans')

function withPlanId(legs: Leg[], { side, env, job }: Context['host']): (Leg & { planId: string })[] {
  const isTooLarge =
    side === 'action' && legs.some((leg) => Buffer.byteLength(JSON.stringify(leg)) > MAX_LEG_BYTES)
  const planId = isTooLarge ? TOO_LARGE_FOR_AN_ID : `${randomBytes(6).toString('hex')}-${runAttempt(env)}`
  plansOfJob(job).add([planId])
  return legs.map((leg) => ({ ...leg, planId }))
}

export async function matrix(context: Context): Promise<Result> {
  const { options, log } = context
  const source = await openSource(context)
  const found = await new RefLookup(context, source).resolveAll(options.ref ?? [], MAX_MATRIX_REFS)
  const refs = inVersionOrder(found, ({ ref }) => ref)
  if (!options.shards && refs.length > MAX_LEGS) {
    throw badInput(
      'ref',
      `it names ${plural(refs.length, 'ref')}, and a matrix holds ${MAX_LEGS} jobs. ${capitalized(advise('shards'))} to pack them into fewer.`,
    )
  }
  const legs = options.shards ? shard(refs, options.shards) : refs.map((ref) => legOf(ref.name, [ref]))
  const fitting = context.host.side === 'action' ? withinGitHubLimits(legs, refs.length) : legs
  const include = withPlanId(fitting, context.host)
  log.info(`Planned ${plural(include.length, 'job')} for ${plural(refs.length, 'ref')}`)
  return { outputs: { matrix: { include }, count: include.length } }
}

import type { Resolved } from '../remote/resolve.js'
import { badInput } from '../system/errors.js'
import { mention } from '../system/input-names.js'
import { plural } from '../system/text.js'
import { byVersion } from '../system/version-order.js'
import { MAX_REFS } from './create/targets.js'
import type { Context, Result } from './shared/context.js'
import { openSource, resolveRefs, resolverFor } from './shared/sources.js'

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
}

function legOf(name: string, refs: Resolved[]): Leg {
  return {
    name,
    ref: refs.map((ref) => `${ref.name}: ${ref.commit}`).join('\n'),
    source: refs.map((ref) => ref.ref).join(' '),
    commit: refs[0]?.commit ?? '',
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

export async function matrix(context: Context): Promise<Result> {
  const { options, log } = context
  const source = await openSource(context)
  const refs = await resolveRefs(
    context,
    source,
    resolverFor(context, source),
    options.ref ?? [],
    MAX_MATRIX_REFS,
  )
  refs.sort((a, b) => byVersion(a.ref, b.ref))
  if (!options.shards && refs.length > MAX_LEGS) {
    throw badInput(
      'ref',
      `it names ${plural(refs.length, 'ref')}, and a matrix holds ${MAX_LEGS} jobs. Set ${mention('shards')} to pack them into fewer.`,
    )
  }
  const include = options.shards ? shard(refs, options.shards) : refs.map((ref) => legOf(ref.name, [ref]))
  if (context.host.side === 'action' && JSON.stringify(include).length > MAX_OUTPUT_CHARACTERS) {
    throw badInput(
      'ref',
      `the matrix for ${plural(refs.length, 'ref')} is larger than a job's outputs may be. Narrow it.`,
    )
  }
  if (context.host.side === 'action' && include.some((leg) => leg.ref.length > MAX_INPUT_CHARACTERS))
    throw badInput('shards', "one leg's refs are more than an input can hold (128 KiB). Raise it.")
  log.info(`${plural(refs.length, 'ref')} in ${plural(include.length, 'leg')}`)
  return { outputs: { matrix: { include } } }
}

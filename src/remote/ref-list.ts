import { isValidRefName, shortRefName } from '../git/refs.js'
import { badInput, UsageError } from '../system/errors.js'
import type { Log } from '../system/log.js'
import { globMatcher, isGlob } from '../system/text/glob.js'
import { advise, mention } from '../system/text/input-names.js'
import { plural, quoted } from '../system/text/text.js'
import { needsEveryRef, type Resolved, type Resolver } from './resolve.js'
import { hashedName } from './worktree-names.js'

/* Turns the lines of the `ref` input into a list of commits, each with its own worktree name. */

/** One line of the `ref` input. An empty spec means the default ref. */
export interface RefRequest {
  spec: string
  name?: string
  exclude?: boolean
}

/** What to do about a glob that matches nothing. */
export type IfNoMatch = 'error' | 'warn' | 'ignore'

export interface RefListRules {
  limit: number
  /** Of each glob's matches, keep this many from the end. */
  newest?: number
  ifNoMatch?: IfNoMatch
  log: Log
}

/** One name per worktree, also where the file system folds case. */
function withDistinctNames(refs: (Resolved & { chosen: boolean })[]): Resolved[] {
  const byName = new Map<string, Resolved>()
  const taken = new Set(refs.filter((ref) => ref.chosen).map((ref) => ref.name.toLowerCase()))
  const identity = (ref: Resolved): string => `${ref.remote?.name} ${ref.fullRef ?? ref.commit}`
  for (const { chosen, ...ref } of refs) {
    const twin = byName.get(ref.name.toLowerCase())
    if (twin && identity(twin) === identity(ref) && twin.name === ref.name) continue
    if (twin && chosen) {
      throw badInput(
        'ref',
        `the name ${quoted(ref.name)} is given to both ${quoted(twin.ref)} and ${quoted(ref.ref)}. Give each a name of its own.`,
      )
    }
    const name =
      !chosen && (twin || taken.has(ref.name.toLowerCase())) ? hashedName(ref.ref, identity(ref)) : ref.name
    byName.set(name.toLowerCase(), { ...ref, name })
  }
  return [...byName.values()]
}

/** `main,dev` is two refs, unless a branch has that very name. */
async function resolveWithCommas(resolver: Resolver, spec: string): Promise<Resolved[]> {
  try {
    return await resolver.resolve(spec)
  } catch (error) {
    const parts = spec.split(',').filter(Boolean)
    if (!(error instanceof UsageError) || parts.length < 2 || !parts.every(isValidRefName)) throw error
    const found: Resolved[] = []
    for (const part of parts) found.push(...(await resolver.resolve(part)))
    return found
  }
}

/** Expands the whole `ref` input: in the order written, each glob in version order, less the exclusions. */
export async function resolveRefList(
  resolver: Resolver,
  requests: RefRequest[],
  { limit, newest, ifNoMatch, log }: RefListRules,
): Promise<Resolved[]> {
  resolver.listEverything ||= requests.some(({ spec }) => needsEveryRef(spec))
  const exclusions = await Promise.all(
    requests
      .filter((request) => request.exclude)
      .map(({ spec }) => globMatcher(spec.replace(/^origin\//, ''))),
  )
  const isExcluded = ({ ref, movedRef, fullRef = movedRef ?? ref }: Resolved): boolean =>
    exclusions.some((matches) => matches(ref) || matches(fullRef) || matches(shortRefName(fullRef)))

  const ofGlob = async (spec: string): Promise<Resolved[]> => {
    const found = await resolver.glob(spec)
    const kept = found.filter((ref) => !isExcluded(ref)).slice(-(newest ?? Infinity))
    if (kept.length > 0 || ifNoMatch === 'ignore' || (found.length > 0 && !ifNoMatch)) return kept
    const error =
      found.length > 0
        ? badInput('ref', `the lines that start with '!' exclude all that ${quoted(spec)} matches.`)
        : resolver.notFound(spec)
    if (ifNoMatch !== 'warn')
      throw new UsageError(`${error.message} To go on without it, ${advise('if-no-match', 'ignore')}.`)
    log.warn(error.message)
    return []
  }
  const ofName = async (spec: string): Promise<Resolved[]> => {
    const found = spec
      ? await resolveWithCommas(resolver, spec)
      : [await resolver.defaultRef()].flatMap((ref) => ref ?? [])
    if (found.length > 0) return found.filter((ref) => !isExcluded(ref))
    throw badInput(
      'ref',
      `it is empty and there is no default branch. Name a ref, or start one with ${mention('orphan')}.`,
    )
  }

  const refs: (Resolved & { chosen: boolean })[] = []
  const wanted = requests.filter((request) => !request.exclude)
  for (const { spec, name } of wanted) {
    const kept = await (isGlob(spec) ? ofGlob(spec) : ofName(spec))
    if (name && kept.length > 1) {
      throw badInput(
        'ref',
        `${quoted(spec)} matches ${plural(kept.length, 'ref')}, which cannot share the name ${quoted(name)}. Drop the name.`,
      )
    }
    for (const ref of kept) refs.push({ ...ref, name: name ?? ref.name, chosen: name !== undefined })
  }
  if (refs.length === 0 && !(ifNoMatch && wanted.some(({ spec }) => isGlob(spec))))
    throw badInput('ref', "the lines that start with '!' exclude every ref. Loosen them, or add a ref.")
  const distinct = withDistinctNames(refs)
  if (distinct.length > limit) {
    throw badInput(
      'ref',
      `it names ${plural(distinct.length, 'ref')}, and the limit is ${limit}. Narrow it, or spread it with 'matrix' and ${mention('shards')}.`,
    )
  }
  return distinct
}

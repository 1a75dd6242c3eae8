import path from 'node:path'
import { Git } from '../git/git.js'
import { readHeadLink } from '../git/layout.js'
import { shortRefName } from '../git/refs.js'
import { splitPinned } from '../remote/pinned-ref.js'
import type { IfNoMatch, RefRequest } from '../remote/ref-list.js'
import { badInput, Failure, UsageError } from '../system/errors.js'
import { pathKey, realPath, samePath, withSlashes } from '../system/fs/paths.js'
import { globMatcher, isGlob } from '../system/text/glob.js'
import { aboutInput, mention } from '../system/text/input-names.js'
import { quoted, suggestion } from '../system/text/text.js'
import { isBare, isMain, presenceOf, withWorktree, type LockedWorktree, type Worktree } from './registry.js'
import { holderOf, isOwn, ownerState, type Session } from './session.js'

/* Picks worktrees by the inputs `worktree`, `ref` and `path`. */

function matchExactly(worktrees: Worktree[], selector: string, base: string): Worktree[] {
  const absolute = path.resolve(base, selector)
  // The last part is not resolved: a link in a worktree's place must not select what it points at.
  const located = path.join(realPath(path.dirname(absolute)), path.basename(absolute))
  const ending = pathKey(path.join(path.sep, selector)).slice(path.parse(pathKey(path.sep)).root.length - 1)
  const isEnding = !path.isAbsolute(selector) && !/(^|[\\/])\.\.?([\\/]|$)/.test(selector)
  const linked = worktrees.filter((worktree) => !isMain(worktree) || worktree.owner)
  const ways = [
    linked.filter((worktree) => worktree.name === selector),
    worktrees.filter((worktree) => isEnding && !isMain(worktree) && pathKey(worktree.path).endsWith(ending)),
    worktrees.filter((worktree) => samePath(worktree.path, located)),
    linked.filter((worktree) => worktree.owner?.ref === selector),
    worktrees.filter((worktree) => isEnding && pathKey(worktree.path).endsWith(ending)),
  ]
  return ways.find((matches) => matches.length > 0) ?? []
}

/** Jobs that share a store give their worktrees the same names, and containers the same paths. */
function nearest(session: Session, matches: Worktree[]): Worktree[] {
  const free = matches.filter((worktree) => ownerState(session, worktree) !== 'live')
  const groups = [
    matches.filter((worktree) => isOwn(session, worktree)),
    free.filter((worktree) => presenceOf(worktree) === 'present'),
    free,
  ]
  return groups.find((group) => group.length > 0) ?? matches.slice(0, 1)
}

async function matchGlob(worktrees: Worktree[], glob: string, base: string): Promise<Worktree[]> {
  const [byName, byPath, byEnding] = await Promise.all(
    [glob, withSlashes(path.resolve(base, glob)), `**/${glob}`].map(globMatcher),
  )
  const matches = ({ name, path: folder, owner }: Worktree): boolean =>
    Boolean(
      byName?.(name) ||
      byPath?.(withSlashes(folder)) ||
      byEnding?.(withSlashes(folder)) ||
      (owner?.ref && byName?.(owner.ref)),
    )
  return worktrees.filter((worktree) => !isMain(worktree) && matches(worktree))
}

/** What the inputs `worktree`, `ref` and `path` say. A worktree must fit each one that is given. */
export interface WorktreeChoice {
  /** The command removes what is selected. */
  removes?: boolean
  names?: string[]
  refs?: RefRequest[]
  path?: string
  /** Relative paths start here. */
  base: string
  /** The command only looks, so another live job's worktrees may be selected too. */
  onlyLooks?: boolean
  /** The command would pass with its work not done, so a name that selects nothing is an error. */
  isRequired?: boolean
  ifNoMatch?: IfNoMatch
}

/** One line of one of those inputs. */
interface Selector {
  text: string
  excludes?: boolean
  exact: Worktree[]
  byGlob: Worktree[]
}

async function nameSelector(worktrees: Worktree[], line: string, base: string): Promise<Selector> {
  const text = line.replace(/^!/, '')
  const byGlob = isGlob(text) || text !== line ? await matchGlob(worktrees, text, base) : []
  return { text, excludes: text !== line, exact: matchExactly(worktrees, text, base), byGlob }
}

/** A worktree goes by the ref that it was made for, or else by its branch. */
async function refSelector(worktrees: Worktree[], { spec, name, exclude }: RefRequest): Promise<Selector> {
  const short = (ref: string): string => shortRefName(ref).replace(/^origin\//, '')
  const fits = await Promise.all(
    [...new Set([spec, ...spec.split(',')])].filter(Boolean).map((ref) => globMatcher(short(ref))),
  )
  const isSpec = (ref: string | null | undefined): boolean =>
    Boolean(ref && fits.some((matches) => matches(short(ref))))
  const pinned = splitPinned(spec)
  const matches: Worktree[] = []
  for (const worktree of worktrees.filter((each) => !name || each.name === name)) {
    const { owner, gitDir } = worktree
    const isBase = /^[0-9a-f]{7,}$/i.test(spec) && owner?.base?.startsWith(spec.toLowerCase())
    const isOnBranch = !isMain(worktree) && isSpec((await readHeadLink(new Git(), gitDir)).branch)
    const isPinned =
      pinned.commit && owner?.base === pinned.commit && short(owner.ref ?? '') === short(pinned.ref)
    if (!spec || isSpec(owner?.ref) || isBase || isOnBranch || isPinned) matches.push(worktree)
  }
  const [exact, byGlob] = isGlob(spec) ? [[], matches] : [matches, []]
  return { text: spec || (name ?? ''), excludes: exclude, exact, byGlob }
}

/** What one input selects. With exclusions alone, they are taken from this job's own worktrees. */
function selectBy(
  session: Session,
  worktrees: Worktree[],
  { input, selectors }: { input: string; selectors: Selector[] },
  { onlyLooks, isRequired, removes, ifNoMatch = 'warn' }: WorktreeChoice,
): Worktree[] {
  const isBarred = (worktree: Worktree): boolean => !onlyLooks && ownerState(session, worktree) === 'live'
  const onlyExcludes = selectors.length > 0 && selectors.every(({ excludes }) => excludes)
  const selected = new Set(worktrees.filter((worktree) => onlyExcludes && isOwn(session, worktree)))

  for (const { text, exact, byGlob } of selectors.filter(({ excludes }) => !excludes)) {
    const named = nearest(session, exact)
    const [first, second] = named
    // A job may have made several worktrees of one ref.
    if (first && second && !(input === 'ref' && (onlyLooks || isOwn(session, first))))
      throw badInput(
        input,
        `${quoted(text)} fits both ${first.path} and ${second.path}. Give more of the path.`,
      )
    if (first && isBarred(first))
      throw badInput(
        input,
        `${quoted(text)} belongs to ${holderOf(first)}, which may still be running. Wait for it to end.`,
      )
    const matches = first ? named : byGlob.filter((worktree) => !isBarred(worktree))
    for (const worktree of matches) selected.add(worktree)
    if (matches.length > 0) continue
    const hint =
      suggestion(
        text,
        worktrees.map(({ name }) => name),
      ) || " 'list' shows them."
    const problem = `${quoted(text)} selects no worktree.${hint}`
    const forName = isRequired ? 'error' : 'warn'
    const response = isGlob(text) ? ifNoMatch : forName
    if (response === 'error') throw badInput(input, problem)
    if (response === 'warn') session.log.warn(aboutInput(input, problem))
  }
  for (const { text, exact, byGlob } of selectors.filter(({ excludes }) => excludes)) {
    if (exact.length + byGlob.length === 0 && !isGlob(text)) {
      const problem = `${quoted(`!${text}`)} excludes no worktree.`
      // A slip would remove the very worktree that a person meant to spare.
      if (removes && !session.job) throw badInput(input, `${problem} 'list' shows them.`)
      session.log.warn(aboutInput(input, problem))
    }
    for (const worktree of [...exact, ...byGlob]) selected.delete(worktree)
  }
  return [...selected]
}

export function narrows({ names, refs, path: folder }: WorktreeChoice): boolean {
  return Boolean(names ?? refs ?? folder)
}

/** The worktrees that the inputs select, or if none is given, this job's own. */
export async function selectWorktrees(
  session: Session,
  all: Worktree[],
  selection: WorktreeChoice,
): Promise<Worktree[]> {
  const { names, refs, path: folder, base, isRequired } = selection
  const worktrees = all.filter((worktree) => !isBare(worktree) && worktree.path)
  const own = worktrees.filter((worktree) => isOwn(session, worktree))
  const inputs = Object.entries({
    path: folder && [await nameSelector(worktrees, path.resolve(base, folder), base)],
    worktree: names && (await Promise.all(names.map((line) => nameSelector(worktrees, line, base)))),
    ref: refs && (await Promise.all(refs.map((request) => refSelector(worktrees, request)))),
  }).flatMap(([input, selectors]) => (selectors ? [{ input, selectors }] : []))

  const [first = own, ...others] = inputs.map((input) => selectBy(session, worktrees, input, selection))
  const selected = first.filter((worktree) => others.every((other) => other.includes(worktree)))
  const complain = (problem: string): void => {
    if (isRequired) throw new UsageError(`No worktree was selected: ${problem}`)
    session.log.warn(`No worktree was selected: ${problem}`)
  }
  const lines = inputs.flatMap(({ selectors }) => selectors)
  if (inputs.length > 0 && lines.length === 0)
    session.log.warn('No worktree was selected: the list is empty.')
  else if (own.length === 0 && lines.every(({ excludes }) => excludes))
    complain(`this job has none. Make one with 'create', or name one in ${mention('worktree')}.`)
  else if (selected.length === 0 && [first, ...others].every((some) => some.length > 0))
    complain(`none fits all of ${inputs.map(({ input }) => mention(input)).join(' and ')}. Give one of them.`)
  return selected
}

/** Like `withWorktree`, for a worktree that was selected: another job may have claimed it since. */
export function withSelected<T>(
  session: Session,
  worktree: Worktree,
  work: (current: LockedWorktree) => T | Promise<T>,
): Promise<T | undefined> {
  return withWorktree(worktree, (current) => {
    if (ownerState(session, current) === 'live')
      throw new Failure(
        `${current.path} has just been taken over by ${holderOf(current)}, and was left alone.`,
      )
    return work(current)
  })
}

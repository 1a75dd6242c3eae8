import path from 'node:path'
import { badInput, Failure } from '../system/errors.js'
import { globMatcher, isGlob } from '../system/glob.js'
import { inputHeading, mention } from '../system/input-names.js'
import { pathKey, realPath, samePath, withSlashes } from '../system/paths.js'
import { quoted, suggestion } from '../system/text.js'
import { isBare, isMain, presenceOf, withWorktree, type Worktree } from './registry.js'
import { holderOf, isOwn, tenure, type Session } from './session.js'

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
  const free = matches.filter((worktree) => tenure(session, worktree) !== 'live')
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

/** The worktrees that the `worktree` input names. Another live job's are only for looking at. */
export async function selectWorktrees(
  session: Session,
  all: Worktree[],
  selectors: string[],
  base: string,
  { includeLive = false } = {},
): Promise<Worktree[]> {
  const isBarred = (worktree: Worktree): boolean => !includeLive && tenure(session, worktree) === 'live'
  const worktrees = all.filter((worktree) => !isBare(worktree) && worktree.path)
  const own = worktrees.filter((worktree) => isOwn(session, worktree))
  const included = selectors.filter((selector) => !selector.startsWith('!'))
  const selected = new Set(included.length === 0 ? own : [])
  if (included.length === 0 && own.length === 0)
    session.log.warn(`No worktree was selected: this job has none. Name one in ${mention('worktree')}.`)
  for (const selector of included) {
    let matches = nearest(session, matchExactly(worktrees, selector, base))
    const [first, second] = matches
    if (first && second) {
      throw badInput(
        'worktree',
        `${quoted(selector)} fits both ${first.path} and ${second.path}. Give more of the path.`,
      )
    }
    if (first && isBarred(first)) {
      throw badInput(
        'worktree',
        `${quoted(selector)} belongs to ${holderOf(first)}, which may still be running. Wait for it to end.`,
      )
    }
    if (!first && isGlob(selector))
      matches = (await matchGlob(worktrees, selector, base)).filter((worktree) => !isBarred(worktree))
    if (matches.length === 0) {
      session.log.warn(
        `${inputHeading('worktree')}: ${quoted(selector)} selects no worktree.${suggestion(
          selector,
          worktrees.map(({ name }) => name),
        )}`,
      )
    }
    for (const worktree of matches) selected.add(worktree)
  }
  for (const selector of selectors.filter((line) => line.startsWith('!')).map((line) => line.slice(1))) {
    for (const worktree of [
      ...matchExactly(worktrees, selector, base),
      ...(await matchGlob(worktrees, selector, base)),
    ])
      selected.delete(worktree)
  }
  return [...selected]
}

/** Like `withWorktree`, for a worktree that was selected: another job may have claimed it since. */
export function withSelected<T>(
  session: Session,
  worktree: Worktree,
  work: (current: Worktree) => T | Promise<T>,
): Promise<T | undefined> {
  return withWorktree(worktree, (current) => {
    if (tenure(session, current) === 'live')
      throw new Failure(`${current.path} has just been claimed by ${holderOf(current)}, and was left alone.`)
    return work(current)
  })
}

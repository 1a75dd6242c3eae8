import { isValidBranchName, isValidRefName } from '../git/refs.js'
import type { RefRequest } from '../remote/ref-list.js'
import { isSafeName, MAX_NAME_LENGTH } from '../remote/worktree-names.js'
import { quoted } from '../system/text/text.js'
import { jsonArray, line, list, Problem, unquoted } from './values.js'

/** White space from outside ASCII, such as U+00A0. Git allows it in a ref's name. */
const ODD_SPACE = /[^\S\t-\r ]/

/** A line as `matrix` writes it for such a ref. The space is inside the name, so it separates nothing. */
function isPinnedWithOddSpace(text: string): boolean {
  return (
    ODD_SPACE.test(text) && /^([^\s:]+: )?[\p{L}\p{N}_][^\t-\r :]*@([0-9a-f]{40}|[0-9a-f]{64})$/u.test(text)
  )
}

/** Trimming such a space off a branch's name, or splitting the name there, must not leave a commit id. */
function refuseDisguisedCommit(text: string): void {
  if (!ODD_SPACE.test(text) || !/[0-9a-f]{40}/i.test(text)) return
  if (isPinnedWithOddSpace(text.replace(/^[\t-\r ]+|[\t-\r ]+$/g, ''))) return
  throw new Problem(
    `${quoted(text)} holds a commit id and an invisible character, so it may be a branch's name. Write the id alone, or the ref without that character.`,
  )
}

/** A branch, tag, commit, glob or revision. Never anything that git could take for an option. */
export function refSpec(text: string): string {
  refuseDisguisedCommit(text)
  const spec = line(text).replace(/(?<=.)\/+$/, '')
  const name = spec.replace(/(@\{[\w .:-]+\}|[~^]\d*|\^\{\w*\})+$/, '').replace(/\[[^\]\s]+\]|[*?]/g, 'x')
  if (spec === '-' || name === '@' || (name === '' && spec.startsWith('@')) || isValidRefName(name))
    return spec
  const why = spec.startsWith('-') ? "starts with '-', like an option" : 'is not a valid ref name'
  throw new Problem(`${quoted(text)} ${why}. Give a branch, tag, commit or glob.`)
}

function request(item: string): RefRequest {
  if (item.startsWith('!')) return { spec: refSpec(item.slice(1)), exclude: true }
  const [, name, spec] = /^([^:{]*):(.*)$/s.exec(item) ?? []
  if (name === undefined || spec === undefined) return { spec: refSpec(item) }
  if (!isSafeName(unquoted(name))) {
    throw new Problem(
      `${quoted(name)} cannot name a worktree. Use up to ${MAX_NAME_LENGTH} letters, digits, '.', '_' and '-', as in 'base: main'.`,
    )
  }
  // An expression that came out empty, such as github.base_ref on a push, means the default as it does without a name.
  return { name: unquoted(name), spec: unquoted(spec) ? refSpec(spec) : '' }
}

/** One ref, as actions/checkout takes it. It may have a name, as a leg's `pinned` can. */
export function oneRef(text: string): RefRequest[] {
  refuseDisguisedCommit(text)
  if (/[0-9a-f]{40}\n./.test(text.trim()))
    throw new Problem('it names several refs, as a leg with shards does. Use the main action for those.')
  return [/^[\w.+-]+: /.test(text) ? request(line(text)) : { spec: refSpec(text) }]
}

export function refList(typed: string): RefRequest[] {
  const json = jsonArray(typed.trim())
  const items = json ?? typed.split(/[\r\n]+/)
  if (!items.some(isPinnedWithOddSpace)) return typedRefs(typed)
  return items.flatMap((item) =>
    isPinnedWithOddSpace(item) ? request(item) : typedRefs(json ? JSON.stringify([item]) : item),
  )
}

function typedRefs(typed: string): RefRequest[] {
  refuseDisguisedCommit(typed)
  const text = typed.trim()
  const words = (item: string): string[] => {
    const bare = item.replace(/\s+#(\s.*)?$/, '')
    if (bare.includes('@{')) return [bare]
    // A comma without a space may be part of a branch's name, which only the remote can tell.
    const separator = /[:!*]/.test(bare) ? /[\s,]+/ : /\s+/
    return bare
      .replace(/\s*:\s*/g, ':')
      .replace(/^!\s+/, '!')
      .split(separator)
      .filter(Boolean)
  }
  return (jsonArray(text) ? list(text) : list(text).flatMap(words).map(unquoted)).map((item) =>
    request(item.trim()),
  )
}

export function branchName(text: string): string {
  const name = line(text).replace(/^refs\/heads\//, '')
  if (isValidBranchName(name)) return name
  throw new Problem(`${quoted(text)} is not a valid branch name. See git-check-ref-format.`)
}

/** A branch's name, or `true` to mean the one that `branch` names. */
export function branchOrFlag(text: string): string | boolean {
  const word = unquoted(text).toLowerCase()
  return ['true', 'yes', 'false', 'no'].includes(word) ? word === 'true' || word === 'yes' : branchName(text)
}

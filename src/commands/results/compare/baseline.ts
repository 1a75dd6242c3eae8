/* Finds the worktree that `baseline` names, and refuses inputs that would compare nothing. */

import { shortRefName } from '../../../git/refs.js'
import type { Options } from '../../../options/table.js'
import { nameFor } from '../../../remote/worktree-names.js'
import { badInput } from '../../../system/errors.js'
import { mention } from '../../../system/text/input-names.js'
import { listed, quoted, suggestion } from '../../../system/text/text.js'

export interface Candidate {
  name: string
  ref?: string | null
  commit?: string | null
  /** How its line of `ref` was written, where neither its name nor its ref says so: `main^`. */
  typed?: string
}

/** Call it before anything changes. */
export function checkComparing({ command, script, gather, baseline, limits, junit }: Options): void {
  if (limits && !baseline)
    throw badInput('limits', `they limit the change from a baseline. Add ${mention('baseline')}.`)
  if (command === 'gather') return
  if (baseline && gather)
    throw badInput(
      'baseline',
      `with ${mention('gather', 'true')} the comparison is made when all legs are in. Give it to the 'gather' command instead.`,
    )
  if (baseline && !script)
    throw badInput('baseline', `it compares the results of a script. Add ${mention('script')}.`)
  if (junit && !script && !gather)
    throw badInput(
      'junit',
      `the files are read after a script, or with ${mention('gather', 'true')} at the job's end. Add one of the two.`,
    )
}

/** Returns the baseline's name. Candidates with the same name are one worktree in several cells of a matrix. */
export function findBaseline(wanted: string, candidates: Candidate[]): string {
  const short = (ref: string): string => shortRefName(ref).replace(/^origin\//, '')
  const ways: ((candidate: Candidate) => boolean)[] = [
    ({ name }) => name === wanted,
    ({ ref, typed }) => typed === wanted || (Boolean(ref) && short(ref ?? '') === short(wanted)),
    ({ name }) => name === nameFor(short(wanted)),
    ({ commit }) => /^[0-9a-f]{7,}$/i.test(wanted) && Boolean(commit?.startsWith(wanted.toLowerCase())),
  ]
  const namesOf = (some: Candidate[]): string[] => [...new Set(some.map(({ name }) => name))]
  for (const matches of ways) {
    const [name, ...others] = namesOf(candidates.filter(matches))
    if (name === undefined) continue
    if (others.length === 0) return name
    throw badInput(
      'baseline',
      `${quoted(wanted)} could be any of ${listed([name, ...others])}. Give the name of one of them.`,
    )
  }
  const names = namesOf(candidates)
  const hint = suggestion(wanted, [...names, ...candidates.flatMap(({ ref }) => (ref ? short(ref) : []))])
  throw badInput(
    'baseline',
    `${quoted(wanted)} is not among the worktrees, which are: ${listed(names) || 'none'}.${hint || ` Name one of those, or add it to ${mention('ref')}.`}`,
  )
}

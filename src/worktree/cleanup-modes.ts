/* The values of the `cleanup` input, and what each does with a worktree after its backup. */

/** It is `unknown` on the command line, unless `--job-status` or the CI system tells. */
export type JobOutcome = 'succeeded' | 'failed' | 'unknown'

/** `why` goes into the log and the summary. */
export type Fate = { does: 'remove' | 'recycle' } | { does: 'keep'; why: string }

const FATES = {
  remove: () => ({ does: 'remove' }),
  keep: () => ({ does: 'keep', why: 'cleanup: keep' }),
  'keep-on-failure': (outcome) =>
    outcome === 'failed' ? { does: 'keep', why: 'the job did not succeed' } : { does: 'remove' },
  recycle: () => ({ does: 'recycle' }),
} satisfies Record<string, (outcome: JobOutcome) => Fate>

export type CleanupMode = keyof typeof FATES

export const CLEANUP_MODES = Object.keys(FATES) as CleanupMode[]

/** A job that died counts as failed. A mode that a newer release recorded keeps the worktree. */
export function fateOf(mode: CleanupMode, outcome: JobOutcome): Fate {
  return CLEANUP_MODES.includes(mode) ? FATES[mode](outcome) : { does: 'keep', why: `cleanup: ${mode}` }
}

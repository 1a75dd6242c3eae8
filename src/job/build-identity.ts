import { ciFact } from './ci-systems.js'

/* What tells one CI job's build output from another's, across runs. */

export interface BuildIdentity {
  /** The pipeline and the step within it. */
  name: string
  /** The full ref that the job runs for. */
  ref: string
  /** The full ref, where the CI system says it. */
  defaultBranch?: string
}

/** Undefined where the job's pipeline, step or branch cannot be told. */
export function buildIdentity(env: NodeJS.ProcessEnv): BuildIdentity | undefined {
  const build = ciFact(env, 'build')
  if (!build) return undefined
  const { system, names, details = [], pullRequest, defaultBranch, ...job } = build
  const ref = pullRequest ? `refs/pull/${pullRequest}/merge` : job.ref
  if (!ref || !names.every(Boolean)) return undefined
  return {
    name: JSON.stringify([system, ...names, ...details]),
    ref,
    defaultBranch: defaultBranch ? `refs/heads/${defaultBranch}` : undefined,
  }
}

import path from 'node:path'
import { ciFact } from '../../job/ci-systems.js'
import type { Options } from '../../options/table.js'
import type { Log } from '../../system/log.js'
import { mention } from '../../system/text/input-names.js'
import { quoted } from '../../system/text/text.js'

/* The store that a machine names for all of its jobs. Jobs on a store must trust each other, so not all get it. */

const VARIABLE = 'WORKTREE_ACTION_STORE'
const PULL_REQUEST_REF = /(?:^|\/)(?:pull|merge-requests)\/(\d+)\/(?:head|merge)/i

type Asked = Pick<Options, 'ref' | 'job'>

/** Undefined for a job of the repository's own code, and for a person or cron. */
export function whyNoDefaultStore(env: NodeJS.ProcessEnv, { ref = [], job }: Asked): string | undefined {
  const isInCi = job !== undefined || ciFact(env, 'jobId') !== undefined || /^(true|1)$/i.test(env.CI ?? '')
  const origin = ciFact(env, 'origin') ?? (isInCi ? 'unknown' : undefined)
  if (origin === 'fork') return 'this job is for a pull request from a fork'
  if (origin === 'unknown') return 'nothing says whether this job is for a pull request from a fork'
  const own = String(ciFact(env, 'build')?.pullRequest)
  const other = ref.find(({ spec }) => ![undefined, own].includes(PULL_REQUEST_REF.exec(spec)?.[1]))
  return origin && other && `${quoted(other.spec)} may be a pull request from a fork`
}

/** An input wins, be it `store` or `repository-path`. */
export function withDefaultStore(options: Options, env: NodeJS.ProcessEnv, log?: Log): Options {
  const store = env[VARIABLE]?.trim()
  if (!store || options.store || options.repositoryPath) return options
  if (!path.isAbsolute(store)) {
    log?.warn(`${VARIABLE} is not used, because ${quoted(store)} is not an absolute path.`)
    return options
  }
  const why = whyNoDefaultStore(env, options)
  if (!why) return { ...options, store }
  log?.info(`${VARIABLE} is not used, because ${why}. If this job can be trusted, give ${mention('store')}.`)
  return options
}

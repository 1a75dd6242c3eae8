import { fromBytePath, type BytePath } from '../system/fs/byte-path.js'
import { isCredentialFile } from './credential-files.js'
import type { LeftOut } from './manifest.js'
import type { Verdict } from './secret-judge.js'
import { holdsJobSecret, type SecretPrint } from './secrets.js'

export const DEFAULT_MAX_SIZE = 100 * 1024 ** 2

export interface PolicyOptions {
  enabled: boolean
  /** Patterns as in `.gitignore`. */
  include: string[]
  exclude: string[]
  maxSize: number
  /** A store outlives its job, so in CI secrets stay out of backups. A person's backups keep them. */
  inCi: boolean
  secrets: SecretPrint[]
}

type Matcher = (path: BytePath) => boolean

export async function matcher(patterns: string[]): Promise<Matcher> {
  if (patterns.length === 0) return () => false
  const { default: ignore } = await import(/* webpackMode: "eager" */ 'ignore')
  const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(
    patterns.map((line) => line.replace(/^\.\//, '/')),
  )
  return (path) => rules.ignores(fromBytePath(path))
}

/** Decides what a backup leaves out. */
export class Policy {
  private constructor(
    readonly options: PolicyOptions,
    readonly includes: Matcher,
    readonly excludes: Matcher,
  ) {}

  static async from(options: PolicyOptions): Promise<Policy> {
    return new Policy(options, await matcher(options.include), await matcher(options.exclude))
  }

  /** What rules a file out before it is read. */
  byName(path: BytePath, { tracked }: { tracked: boolean }): LeftOut['reason'] | undefined {
    if (this.excludes(path)) return 'excluded'
    if (this.options.inCi && holdsJobSecret(path, this.options.secrets)) return 'secret'
    const isCredential = this.options.inCi && !tracked && isCredentialFile(path)
    return isCredential && !this.includes(path) ? 'credential-file' : undefined
  }

  /** `backup-include` overrules a name or a shape, but never the job's own token. */
  byVerdict(path: BytePath, verdict: Verdict | undefined): LeftOut['reason'] | undefined {
    if (!this.options.inCi) return undefined
    if (verdict === 'job-secret') return 'secret'
    return verdict && !this.includes(path) ? verdict : undefined
  }
}

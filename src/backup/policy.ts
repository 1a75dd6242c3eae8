import { fromBytePath, type BytePath } from '../system/byte-path.js'
import type { LeftOut } from './manifest.js'
import { isCredentialFile, SecretScanner, type Finding, type SecretPrint } from './secrets.js'

export const DEFAULT_MAX_SIZE = 100 * 1024 ** 2

export interface PolicyOptions {
  enabled: boolean
  /** Patterns as in `.gitignore`. */
  include: string[]
  exclude: string[]
  maxSize: number
  /** A store outlives its job, so in CI content is checked for secrets too. */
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
  byName(path: BytePath, facts: { tracked: boolean; filtered?: boolean }): LeftOut['reason'] | undefined {
    if (this.excludes(path)) return 'excluded'
    if (this.includes(path)) return undefined
    if (!facts.tracked && isCredentialFile(path)) return 'credential-file'
    return facts.filtered ? 'encrypted' : undefined
  }

  scanner(): SecretScanner | undefined {
    return this.options.inCi ? new SecretScanner(this.options.secrets) : undefined
  }

  /** `backup-include` overrules a shape, but never the job's own token. */
  forbids(path: BytePath, finding: Finding | undefined): boolean {
    return finding === 'job-secret' || (finding === 'shape' && !this.includes(path))
  }
}

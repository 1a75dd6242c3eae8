import { withSlashes } from '../system/fs/paths.js'
import type { Git } from './git.js'
import type { HashName } from './objects.js'
import type { ConfigEntry } from './program.js'

/** Git's config, read once. Section and variable names in keys are lower case. */
export class Config {
  static readonly EMPTY = new Config([])

  private readonly values: Map<string, string>

  /** `entries` are in git's order, and a key may come more than once. */
  private constructor(readonly entries: ConfigEntry[]) {
    this.values = new Map(entries)
  }

  /** `source` narrows what is read, as in `['--file', path]`. */
  static read(git: Git, source: string[] = []): Config {
    const records = git.textNow(['config', ...source, '--null', '--list']).split('\0')
    return new Config(
      records.filter(Boolean).map((record) => {
        const [key = '', ...value] = record.split('\n')
        return [key, value.length > 0 ? value.join('\n') : 'true']
      }),
    )
  }

  get(key: string): string | undefined {
    return this.values.get(key)
  }

  isTrue(key: string): boolean {
    return /^(true|yes|on|[1-9]\d*)$/i.test(this.get(key) ?? '')
  }

  get hash(): HashName {
    return this.get('extensions.objectformat') === 'sha256' ? 'sha256' : 'sha1'
  }

  get isPartial(): boolean {
    return (
      this.get('extensions.partialclone') !== undefined ||
      this.names('remote', 'promisor').some((name) => this.isTrue(`remote.${name}.promisor`))
    )
  }

  /** The `<name>` of every `<section>.<name>.<variable>` that is set. */
  names(section: string, variable: string): string[] {
    return [...this.values.keys()]
      .filter((key) => key.startsWith(`${section}.`) && key.endsWith(`.${variable}`))
      .map((key) => key.slice(section.length + 1, -variable.length - 1))
      .filter(Boolean)
  }

  matching(pattern: RegExp): [string, string][] {
    return [...this.values].filter(([key]) => pattern.test(key))
  }

  /** A copy without what this one has been told to remember. */
  asRead(): Config {
    return new Config(this.entries)
  }

  /** Keeps this copy in step with a value that was just written. */
  remember(key: string, value: string): void {
    this.values.set(key, value)
  }
}

/** The condition of an `includeIf` that matches this git folder alone. */
export function gitDirCondition(gitDir: string): string {
  return `gitdir:${withSlashes(gitDir).replace(/[*?[\\]/g, '\\$&')}`
}

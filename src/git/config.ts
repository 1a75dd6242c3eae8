import { fromBytePath } from '../system/byte-path.js'
import type { Git } from './git.js'
import type { HashName } from './objects.js'
import type { ConfigEntry } from './program.js'

/** Git's config, read once. Section and variable names in keys are lower case. */
export class Config {
  private readonly values: Map<string, string>

  /** `entries` are in git's order, and a key may come more than once. */
  private constructor(readonly entries: ConfigEntry[]) {
    this.values = new Map(entries)
  }

  /** `source` narrows what is read, as in `['--file', path]`. */
  static async read(git: Git, source: string[] = []): Promise<Config> {
    const entries: ConfigEntry[] = []
    await git.each(['config', ...source, '--null', '--list'], '\0', (record) => {
      const [key = '', ...value] = fromBytePath(record).split('\n')
      entries.push([key, value.length > 0 ? value.join('\n') : 'true'])
    })
    return new Config(entries)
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

  /** Keeps this copy in step with a value that was just written. */
  remember(key: string, value: string): void {
    this.values.set(key, value)
  }
}

/** A value or subsection name as a config file needs it. */
export function configQuote(value: string): string {
  return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`
}

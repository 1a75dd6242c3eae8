import { redact } from '../../system/text.js'

/** The secrets that scripts have asked to hide. The runner hides them in its log; everywhere else we must. */
export class Masks {
  private readonly secrets = new Set<string>()
  private longestFirst?: string[]

  /** As for the runner, each line of a secret is one too. */
  add(secret: string): void {
    for (const part of [secret, ...secret.split(/[\r\n]/)]) if (part.trim()) this.secrets.add(part.trim())
    this.longestFirst = undefined
  }

  hide(text: string): string {
    this.longestFirst ??= [...this.secrets].sort((a, b) => b.length - a.length)
    return this.longestFirst.reduce((rest, secret) => rest.replaceAll(secret, '***'), redact(text))
  }
}

import type { Git } from '../git/git.js'
import { readObjects } from '../git/objects.js'
import { digest } from '../system/fs/files.js'
import { readPieces } from '../system/fs/read-pieces.js'
import { ANY_SHAPE, LONGEST_SHAPE, shapeAt, shapeLengthAt } from './secret-shapes.js'

/* Finds the job's own secrets, and keys and tokens by their shape, in files and git objects. */

/** Enough to recognise a secret and too little to recover it, so it can be kept between steps. */
export interface SecretPrint {
  start: string
  length: number
  hash: string
}

/** Shorter text turns up in files by chance. */
const MIN_SECRET_LENGTH = 8
const START_LENGTH = 4

export function printsOf(secrets: string[]): SecretPrint[] {
  return (
    secrets
      .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
      // Windows PowerShell writes UTF-16. Without a last zero byte, this form is found in both byte orders.
      .flatMap((secret) => [secret, [...secret].join('\0')])
      .map((secret) => ({
        start: secret.slice(0, START_LENGTH),
        length: secret.length,
        hash: digest(secret, 32),
      }))
  )
}

export interface Findings {
  holdsJobSecret: boolean
  /** A digest of each key or token, to compare with those that the remote has. */
  shapes: Set<string>
}

/** A shape looks this far at what comes before it. */
const LOOKS_BACK = 8

/** Looks for secrets in content that arrives in chunks. */
export class SecretScanner {
  private holdsJobSecret = false
  private readonly shapes = new Set<string>()
  private readonly sieve: Sieve
  private text = ''
  /** Where in `text` the search goes on. */
  private from = 0

  constructor(prints: SecretPrint[]) {
    this.sieve = sieveFor(prints)
  }

  /** A chunk that is a string is latin1. */
  write(chunk: Buffer | string): this {
    if (this.holdsJobSecret) return this
    // A shape near the end may go on in the next chunk, so it waits.
    const settled = Math.max(this.from, this.text.length - this.sieve.overlap)
    this.search(settled)
    const start = Math.max(0, settled - LOOKS_BACK)
    this.text = this.text.slice(start) + chunk.toString('latin1')
    this.from = settled - start
    return this
  }

  /** Undefined if there is nothing. */
  end(): Findings | undefined {
    this.search(this.text.length)
    const { holdsJobSecret, shapes } = this
    return holdsJobSecret || shapes.size > 0 ? { holdsJobSecret, shapes } : undefined
  }

  private search(limit: number): void {
    const { text, sieve } = this
    const { suspect } = sieve
    suspect.lastIndex = this.from
    while (suspect.lastIndex < limit && !this.holdsJobSecret) {
      const at = suspect.exec(text)?.index ?? limit
      if (at >= limit) return
      this.holdsJobSecret = secretLengthAt(text, at, sieve) !== undefined
      const shape = shapeAt(text, at)
      if (shape) this.shapes.add(digest(shape, 32))
      suspect.lastIndex = at + 1
    }
  }
}

export function findSecrets(content: Buffer, prints: SecretPrint[]): Findings | undefined {
  return new SecretScanner(prints).write(content).end()
}

export function findSecretsInFile(
  file: string | Buffer,
  size: number,
  prints: SecretPrint[],
): Findings | undefined {
  const scanner = new SecretScanner(prints)
  readPieces(file, size, (piece) => void scanner.write(piece))
  return scanner.end()
}

/** For a message or a subject, which is cheap to withhold. */
export function holdsSecret(text: string, prints: SecretPrint[]): boolean {
  return findSecrets(Buffer.from(text), prints) !== undefined
}

export function holdsJobSecret(text: string, prints: SecretPrint[]): boolean {
  return (
    prints.some(({ start }) => text.includes(start)) &&
    Boolean(new SecretScanner(prints).write(text).end()?.holdsJobSecret)
  )
}

/** For a name that others get to see. `wget` names a file after its URL, token and all. */
export function masked<Text extends string>(text: Text, prints: SecretPrint[]): Text {
  const sieve = sieveFor(prints)
  const { suspect } = sieve
  let result = ''
  let done = 0
  suspect.lastIndex = 0
  for (let at = suspect.exec(text)?.index; at !== undefined; at = suspect.exec(text)?.index) {
    const length = secretLengthAt(text, at, sieve) ?? shapeLengthAt(text, at)
    if (length) [result, done] = [`${result}${text.slice(done, at)}***`, at + length]
    suspect.lastIndex = at + (length || 1)
  }
  return (result + text.slice(done)) as Text
}

interface Sieve {
  /** Matches the start of every shape and secret, so that the text takes one pass. */
  suspect: RegExp
  /** How much of a chunk a secret in the next one can reach back into. */
  overlap: number
  /** By their start, so that thousands of masks cost no more than one. */
  lengths: Map<string, Set<number>>
  hashes: Set<string>
}

const sieves = new WeakMap<SecretPrint[], Sieve>()

/** A regular expression tries its alternatives one by one. */
const MAX_ALTERNATIVES = 5000

/** Of many starts, it says only which characters may stand in each place. */
function patternsFor(starts: string[]): string[] {
  const literal = (text: string): string => text.replace(/\W/g, '\\$&')
  if (starts.length <= MAX_ALTERNATIVES) return starts.map(literal)
  const places = Array.from(
    { length: START_LENGTH },
    (_, at) => new Set(starts.map((start) => start.charAt(at))),
  )
  return [places.map((characters) => `[${literal([...characters].join(''))}]`).join('')]
}

function sieveFor(prints: SecretPrint[]): Sieve {
  const known = sieves.get(prints)
  if (known) return known
  const lengths = new Map<string, Set<number>>()
  for (const { start, length } of prints)
    lengths.set(start, (lengths.get(start) ?? new Set<number>()).add(length))
  const sieve = {
    suspect: new RegExp([...patternsFor([...lengths.keys()]), ANY_SHAPE].join('|'), 'g'),
    overlap: prints.reduce((longest, { length }) => Math.max(longest, length), LONGEST_SHAPE),
    lengths,
    hashes: new Set(prints.map(({ hash }) => hash)),
  }
  sieves.set(prints, sieve)
  return sieve
}

function secretLengthAt(text: string, at: number, { lengths, hashes }: Sieve): number | undefined {
  const candidates = [...(lengths.get(text.slice(at, at + START_LENGTH)) ?? [])]
  return candidates.find((length) => hashes.has(digest(text.slice(at, at + length), 32)))
}

/** What is in those of the objects that hold anything. */
export async function scanObjects(
  git: Git,
  oids: Iterable<string>,
  prints: SecretPrint[],
): Promise<Map<string, Findings>> {
  const found = new Map<string, Findings>()
  await readObjects(git, [...oids], (oid) => {
    const scanner = new SecretScanner(prints)
    return {
      write: (chunk) => void scanner.write(chunk),
      end() {
        const findings = scanner.end()
        if (findings) found.set(oid, findings)
      },
    }
  })
  return found
}

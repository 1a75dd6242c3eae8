import type { Git } from '../git/git.js'
import { readObjects } from '../git/objects.js'
import type { BytePath } from '../system/byte-path.js'
import { digest } from '../system/files.js'

/** Enough to recognise a secret and too little to recover it, so it can be kept between steps. */
export interface SecretPrint {
  start: string
  length: number
  hash: string
}

/** Shorter text turns up in files by chance. */
const MIN_SECRET_LENGTH = 8

export function printsOf(secrets: string[]): SecretPrint[] {
  return secrets
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .map((secret) => ({ start: secret.slice(0, 4), length: secret.length, hash: digest(secret, 32) }))
}

const CREDENTIAL_FILE = new RegExp(
  '(^|/)(' +
    [
      String.raw`\.env(\.(?!(example|sample|template|dist)$)[^/]+)?`,
      String.raw`[^/]*\.(pem|key|p12|pfx|ppk|jks|keystore|kubeconfig|tfstate)`,
      String.raw`id_(rsa|dsa|ecdsa|ed25519)`,
      String.raw`gha-creds-[^/]*\.json|credentials\.json|kubeconfig`,
      String.raw`[._]netrc|\.git-credentials|\.npmrc|\.pypirc|\.pgpass|\.htpasswd`,
      String.raw`\.aws/credentials|\.docker/config\.json|\.kube/config`,
    ].join('|') +
    ')$',
  'i',
)

export function isCredentialFile(path: BytePath): boolean {
  return CREDENTIAL_FILE.test(path)
}

const CREDENTIAL_SHAPE = new RegExp(
  [
    String.raw`-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY`,
    String.raw`gh[pousr]_[\w.-]{30}|github_pat_\w{30}|gl(pat|cbt|dt)-[\w-]{20}`,
    String.raw`npm_[A-Za-z0-9]{36}|pypi-AgE[\w-]{40}|_auth(Token)? ?= ?["']?[\w+/=.-]{8}`,
    String.raw`A[KS]IA[A-Z0-9]{16}\b|AIza[\w-]{35}|AccountKey=[\w+/]{40}`,
    String.raw`xox[abprs]-[\w-]{20}|[sr]k_live_\w{20}|sk-(ant|proj)-[\w-]{30}`,
    String.raw`x-access-token:[\w.-]{8,500}@|(AUTHORIZATION|Authorization): [Bb]asic [\w+/]{24}`,
  ].join('|'),
  'y',
)

export type Finding = 'job-secret' | 'shape'

/** Looks for secrets in content that arrives in chunks. */
export class SecretScanner {
  finding?: Finding
  private tail = ''

  constructor(private readonly prints: SecretPrint[]) {}

  /** A chunk that is a string is latin1. */
  write(chunk: Buffer | string): this {
    if (this.finding === 'job-secret') return this
    const text = this.tail + chunk.toString('latin1')
    const { suspect, overlap } = sieveFor(this.prints)
    suspect.lastIndex = 0
    for (let match; (match = suspect.exec(text)); suspect.lastIndex = match.index + 1) {
      const at = match.index
      if (this.prints.some((print) => standsAt(text, at, print))) {
        this.finding = 'job-secret'
        return this
      }
      CREDENTIAL_SHAPE.lastIndex = at
      if (CREDENTIAL_SHAPE.test(text)) this.finding = 'shape'
    }
    this.tail = text.slice(-overlap)
    return this
  }
}

interface Sieve {
  /** Matches every shape and the start of every secret, so that the text takes one pass. */
  suspect: RegExp
  /** How much of a chunk a secret in the next one can reach back into. */
  overlap: number
}

const sieves = new WeakMap<SecretPrint[], Sieve>()

function sieveFor(prints: SecretPrint[]): Sieve {
  const literal = ({ start }: SecretPrint): string => start.replace(/\W/g, '\\$&')
  const sieve = sieves.get(prints) ?? {
    suspect: new RegExp([...prints.map(literal), CREDENTIAL_SHAPE.source].join('|'), 'g'),
    overlap: Math.max(1024, ...prints.map((print) => print.length)),
  }
  sieves.set(prints, sieve)
  return sieve
}

function standsAt(text: string, at: number, { start, length, hash }: SecretPrint): boolean {
  return text.startsWith(start, at) && digest(text.slice(at, at + length), 32) === hash
}

/** Those of the objects that hold a secret. */
export async function scanObjects(
  git: Git,
  oids: Iterable<string>,
  prints: SecretPrint[],
): Promise<Map<string, Finding>> {
  const list = [...oids]
  const findings = new Map<string, Finding>()
  await readObjects(git, list, (position) => {
    const scanner = new SecretScanner(prints)
    return {
      write: (chunk) => void scanner.write(chunk),
      end: () => void (scanner.finding && findings.set(list[position] ?? '', scanner.finding)),
    }
  })
  return findings
}

/** The worst finding in what `revisions` (rev-list's stdin form) selects. An unwanted path counts as a shape. */
export async function scanHistory(
  git: Git,
  revisions: string,
  prints: SecretPrint[],
  isExcluded: (path: BytePath) => boolean,
): Promise<Finding | undefined> {
  const oids: string[] = []
  let named = false
  const visit = (line: string): void => {
    const [oid = '', ...words] = line.split(' ')
    const path = words.join(' ')
    oids.push(oid)
    named ||= path !== '' && (isWithheldByName(path) || isExcluded(path))
  }
  await git.each(['rev-list', '--objects', '--stdin'], '\n', visit, { input: revisions })
  const findings = [...(await scanObjects(git, oids, prints)).values()]
  return findings.includes('job-secret') ? 'job-secret' : named ? 'shape' : findings[0]
}

/** A tracked `.npmrc` is usually plain settings, so there its content decides. */
export function isWithheldByName(path: BytePath): boolean {
  return isCredentialFile(path) && !path.endsWith('.npmrc')
}

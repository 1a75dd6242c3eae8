import { createHash, generateKeyPairSync } from 'node:crypto'

/* Secrets for tests. They are made when the tests run, so that no file of this project holds one. */

export function privateKey(): string {
  const { privateKey: key } = generateKeyPairSync('ec', { namedCurve: 'P-256' })
  return key.export({ type: 'pkcs8', format: 'pem' }).toString()
}

const ALPHANUMERIC = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789'

/** Text that looks random, and is the same in every run. */
export function noise(length: number, alphabet = ALPHANUMERIC): string {
  const bytes = createHash('shake256', { outputLength: length }).update(alphabet).digest()
  return Array.from(bytes, (byte) => alphabet[byte % alphabet.length]).join('')
}

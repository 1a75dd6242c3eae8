import { aboutInput } from './text/input-names.js'

/** A failure that the user can act on. It is shown without a stack trace. */
export class Failure extends Error {}

/** Wrong input or usage, found before anything changed. The command line exits with 2. */
export class UsageError extends Failure {}

export class Cancelled extends Failure {
  constructor(readonly signal: NodeJS.Signals) {
    super(`Cancelled by ${signal}.`)
  }
}

export function badInput(input: string, problem: string): UsageError {
  return new UsageError(aboutInput(input, problem))
}

export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code
  return typeof code === 'string' ? code : undefined
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.some((code) => code === errorCode(error))
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** The message of an expected failure; the stack of a bug. */
export function explain(error: unknown): string {
  if (error instanceof Failure || errorCode(error)) return messageOf(error)
  return `Unexpected error, please report it: ${error instanceof Error ? error.stack : String(error)}`
}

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

const NO_ROOM =
  'The disk, its inodes or your quota are used up. Free some room, for example with `worktree-action prune`.'
const NO_ACCESS = 'This user may not do that. Fix the owner or the permissions, or choose another folder.'
const FEW_FILES = 'Too many files are open. Raise the limit (`ulimit -n`, or `LimitNOFILE` for a service).'

/** The cause and the way out, for the troubles of a machine. */
export const REMEDIES = {
  ENOSPC: NO_ROOM,
  EDQUOT: NO_ROOM,
  EACCES: NO_ACCESS,
  EPERM: NO_ACCESS,
  EROFS: 'That disk is mounted read-only. Mount it for writing, or choose another folder.',
  EMFILE: FEW_FILES,
  ENFILE: FEW_FILES,
  EBUSY: 'A process has it open, or something is mounted there. Stop that process, or unmount it.',
  ENOENT: 'It is not there. If something deleted it while this ran, run this again.',
  ENOTEMPTY: 'A process keeps adding files there. Stop it, and run this again.',
  EIO: 'The disk reports a fault. Check it, and run this again.',
}

/** An error of the file system comes with its remedy. */
export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  const isOfFiles = 'syscall' in error && !('address' in error)
  const remedy = isOfFiles && (REMEDIES as Record<string, string>)[errorCode(error) ?? '']
  return remedy ? `${error.message}. ${remedy}` : error.message
}

/** True for a message that tells of a full disk, whether from git or from the system, and however it was wrapped. */
export function tellsOfFullDisk(message: string): boolean {
  return message.includes(NO_ROOM)
}

export function tellsOfMachineTrouble(message: string): boolean {
  return Object.values(REMEDIES).some((remedy) => message.includes(remedy))
}

/** The message of an expected failure; the stack of a bug. */
export function explain(error: unknown): string {
  if (error instanceof Failure || errorCode(error)) return messageOf(error)
  return `Unexpected error, please report it: ${error instanceof Error ? error.stack : String(error)}`
}

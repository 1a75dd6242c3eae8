/* Stops all that a process started, even what has lost its parent or left its session. */

import { setTimeout as delay } from 'node:timers/promises'
import { isWindows } from '../fs/files.js'
import {
  hasProcFs,
  listProcesses,
  readProc,
  signalAll,
  withDescendants,
  type ProcessInfo,
} from './processes.js'
import { runTool } from './tools.js'

const POLL_MS = 50
/** A process that we may not signal, or that is stuck in the kernel, never goes. */
const MAX_KILL_ROUNDS = 10

export interface Family {
  /** The first process, as long as it runs. */
  root?: number
  /**
   * Stands in the name of a variable that the members inherit, and in the names of their output pipes.
   * A process group would do less: it loses a daemon, and takes the terminal from a script that asks for a password.
   */
  mark: string
}

/** Windows does not show a process's variables. */
async function bearersOf(mark: string, table: ProcessInfo[]): Promise<Set<number>> {
  if (isWindows) return new Set()
  if (hasProcFs) {
    const bears = (pid: number): boolean =>
      [readProc(`${pid}/environ`), readProc(`${pid}/fd/1`, 'link'), readProc(`${pid}/fd/2`, 'link')].some(
        (text) => text?.includes(mark),
      )
    return new Set(table.map(({ pid }) => pid).filter(bears))
  }
  const listing = await runTool('ps', ['-A', '-E', '-ww', '-o', 'pid=', '-o', 'command='])
  const rows = listing?.toString().split('\n') ?? []
  return new Set(rows.filter((row) => row.includes(mark)).map((row) => parseInt(row)))
}

/** `known` are the members found before, some of which may have lost their parent since. */
async function membersOf({ root, mark }: Family, known: ProcessInfo[]): Promise<ProcessInfo[]> {
  const table = (await listProcesses()) ?? []
  const bearers = await bearersOf(mark, table)
  const starts = new Map(known.map(({ pid, started }) => [pid, started]))
  const isMember = ({ pid, started }: ProcessInfo): boolean =>
    pid === root || bearers.has(pid) || (starts.has(pid) && starts.get(pid) === started)
  return withDescendants(table.filter(isMember), table).filter(({ pid }) => pid !== process.pid)
}

/** Asks the members to end, and after `graceMs` kills those that are left. */
export async function stopFamily(family: Family, graceMs: number): Promise<void> {
  let members = await membersOf(family, [])
  const signalMembers = (signal: NodeJS.Signals): void =>
    signalAll(
      members.map(({ pid }) => pid),
      signal,
    )
  const lookAgain = async (): Promise<void> => {
    await delay(POLL_MS)
    members = await membersOf({ mark: family.mark }, members)
  }
  signalMembers('SIGTERM')
  const deadline = performance.now() + graceMs
  while (members.length > 0 && performance.now() < deadline) await lookAgain()
  for (let round = 0; members.length > 0 && round < MAX_KILL_ROUNDS; round++) {
    signalMembers('SIGKILL')
    await lookAgain()
  }
}

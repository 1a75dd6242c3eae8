import { spawn, type ChildProcess, type IOType } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { isWindows, listFolder } from '../system/fs/files.js'
import { hasProcFs } from '../system/process/processes.js'
import { foldersWithoutGuard, gitProgram } from './program.js'

/* Runs the user's own git command or program for the guard, as if nothing stood in between. */

const FORWARDED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']

export interface Ending {
  code: number | null
  signal: NodeJS.Signals | null
}

/** How git's surroundings differ from ours. */
export interface Changes {
  env?: NodeJS.ProcessEnv
  /** A file to read in place of standard input. */
  input?: string
  /** Files to read in place of those that these arguments name. */
  renamed?: Map<string, string>
}

/** Node decodes its arguments as UTF-8. Where that lost bytes, a shell passes on the originals. */
function commandFor(program: string, args: string[]): [string, string[]] {
  if (!hasProcFs || !args.some((arg) => arg.includes('\ufffd'))) return [program, args]
  const raw = fs.readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1)
  const originals = new Map(raw.map((bytes) => [Buffer.from(bytes, 'latin1').toString(), bytes]))
  const octal = (arg: string): string =>
    [...Buffer.from(originals.get(arg) ?? arg, 'latin1')]
      .map((byte) => `\\${byte.toString(8).padStart(3, '0')}`)
      .join('')
  // The final `x` keeps the shell from dropping trailing line feeds.
  const script =
    'program=$1; shift; for a do shift; a=$(printf "${a}x"); set -- "$@" "${a%x}"; done; exec "$program" "$@"'
  return ['/bin/sh', ['-c', script, 'sh', program, ...args.map(octal)]]
}

/** Linux tells Node's own event queues from files and pipes. Elsewhere only those that the command names are safe to pass on. */
function openDescriptors(args: string[]): number[] {
  const named = [...[...args, ...Object.values(process.env)].join(' ').matchAll(/\/dev\/fd\/(\d+)/g)]
  const candidates = hasProcFs ? listFolder('/proc/self/fd') : named.map(([, number]) => number)
  return candidates.map(Number).filter((descriptor) => {
    try {
      fs.fstatSync(descriptor)
      return !hasProcFs || !fs.readlinkSync(`/proc/self/fd/${descriptor}`).startsWith('anon_inode:')
    } catch {
      return false
    }
  })
}

/** Node closes all but the first three descriptors in a child, so `3<list` must be handed on by number. */
function inheritedStdio(args: string[]): (IOType | number)[] {
  const open = new Set(isWindows ? [] : openDescriptors(args))
  return Array.from({ length: Math.max(2, ...open) + 1 }, (_, descriptor) => {
    if (descriptor <= 2) return 'inherit'
    return open.has(descriptor) ? descriptor : 'ignore'
  })
}

interface Surroundings {
  env: NodeJS.ProcessEnv
  cwd?: string
  input?: string
  /** The signals that must not end us. All but the `ignored` ones are passed on. */
  signals: { caught: NodeJS.Signals[]; ignored?: NodeJS.Signals[] }
}

/** Runs a program with the user's terminal and open files. */
export async function runInFront(
  program: string,
  args: string[],
  surroundings: Surroundings,
): Promise<Ending> {
  const { env, cwd, input, signals } = surroundings
  const stdio = inheritedStdio(args)
  if (input) stdio[0] = fs.openSync(input, 'r')
  let child: ChildProcess | undefined
  const forward = (signal: NodeJS.Signals): void => {
    if (!signals.ignored?.includes(signal)) child?.kill(signal)
  }
  // Before the start, or an early signal would end us and leave the program running.
  for (const signal of signals.caught) process.on(signal, forward)
  try {
    child = spawn(...commandFor(program, args), { stdio, env, cwd })
    if (typeof stdio[0] === 'number') fs.closeSync(stdio[0])
    const [code, signal] = (await once(child, 'exit')) as [Ending['code'], Ending['signal']]
    return { code, signal }
  } finally {
    for (const signal of signals.caught) process.off(signal, forward)
  }
}

/** Runs the user's own git command, with their terminal, open files and environment. */
export function passThrough(args: string[], { env, input, renamed }: Changes = {}): Promise<Ending> {
  const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH'
  const allowed = foldersWithoutGuard()
  const unguarded = (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter((folder) => !path.isAbsolute(folder) || allowed.includes(folder))
  return runInFront(
    gitProgram(),
    args.map((arg) => renamed?.get(arg) ?? arg),
    {
      env: { ...process.env, ...env, [pathName]: unguarded.join(path.delimiter) },
      input,
      signals: { caught: FORWARDED },
    },
  )
}

/** Ends this process the way the program ended. */
export function endLike({ code, signal }: Ending): void {
  process.exitCode = code ?? 128 + (signal ? os.constants.signals[signal] : 0)
  if (!signal) return
  // Node ignores SIGPIPE; adding and removing a listener brings back the default.
  const ignore = (): void => undefined
  if (signal === 'SIGPIPE') process.on(signal, ignore).off(signal, ignore)
  process.kill(process.pid, signal)
}

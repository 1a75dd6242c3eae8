import { spawn } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { hasProcFs } from '../system/processes.js'
import { foldersWithoutGuard, gitProgram } from './program.js'

const FORWARDED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']

export interface Ending {
  code: number | null
  signal: NodeJS.Signals | null
}

/** Node decodes its arguments as UTF-8. Where that lost bytes, a shell passes on the originals. */
function commandFor(args: string[]): [string, string[]] {
  if (!hasProcFs || !args.some((arg) => arg.includes('\ufffd'))) return [gitProgram(), args]
  const raw = fs.readFileSync('/proc/self/cmdline', 'latin1').split('\0').slice(0, -1)
  const originals = new Map(raw.map((bytes) => [Buffer.from(bytes, 'latin1').toString(), bytes]))
  const octal = (arg: string): string =>
    [...Buffer.from(originals.get(arg) ?? arg, 'latin1')]
      .map((byte) => `\\${byte.toString(8).padStart(3, '0')}`)
      .join('')
  // The final `x` keeps the shell from dropping trailing line feeds.
  const script =
    'git=$1; shift; for a do shift; a=$(printf "${a}x"); set -- "$@" "${a%x}"; done; exec "$git" "$@"'
  return ['/bin/sh', ['-c', script, 'sh', gitProgram(), ...args.map(octal)]]
}

/** Runs the user's own git command, with their terminal, input and environment. */
export function passThrough(args: string[]): Promise<Ending> {
  const [program, argv] = commandFor(args)
  const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH'
  const allowed = foldersWithoutGuard()
  const unguarded = (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter((folder) => !path.isAbsolute(folder) || allowed.includes(folder))
  const child = spawn(program, argv, {
    stdio: 'inherit',
    env: { ...process.env, [pathName]: unguarded.join(path.delimiter) },
  })
  const forward = (signal: NodeJS.Signals): void => void child.kill(signal)
  for (const signal of FORWARDED) process.on(signal, forward)
  return new Promise<Ending>((resolve, reject) =>
    child.on('error', reject).on('exit', (code, signal) => resolve({ code, signal })),
  ).finally(() => {
    for (const signal of FORWARDED) process.off(signal, forward)
  })
}

/** Ends this process the way git ended. */
export function endLike({ code, signal }: Ending): void {
  process.exitCode = code ?? 128
  if (!signal) return
  // Node ignores SIGPIPE; adding and removing a listener brings back the default.
  const ignore = (): void => undefined
  if (signal === 'SIGPIPE') process.on(signal, ignore).off(signal, ignore)
  process.kill(process.pid, signal)
}

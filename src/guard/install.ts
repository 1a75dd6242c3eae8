import fs from 'node:fs'
import path from 'node:path'
import { gitProgram, SHIM_MARKER } from '../git/program.js'
import { isWindows, makeFolder, writeAtomically } from '../system/fs/files.js'
import { shellQuote, withSlashes } from '../system/fs/paths.js'
import type { Log } from '../system/log.js'
import { SETTINGS_VARIABLE } from './invocation.js'
import { triageFunctions } from './triage.js'

/* Puts a `git` script first on the PATH of a job's later steps or of a program, which hands risky commands to the guard. */

export interface GuardSettings {
  cliEntry: string
  /** The step whose summary shows the guard's records. */
  step: string
  /** The step's inputs that affect the guard. */
  options: object
}

export interface LaterSteps {
  setVariable(name: string, value: string): void
  addToPath(folder: string): void
}

function shimScript(realGit: string, guard: string[]): string {
  return `#!/bin/sh
${triageFunctions(realGit)}
if needs_guard "$@"; then exec ${guard.map(shellQuote).join(' ')} "$@"; fi
exec ${shellQuote(realGit)} "$@"
`
}

/** Returns the folder, below `folder`, that has the script. */
export function writeShim(folder: string, cliEntry: string): string {
  const bin = makeFolder(path.join(folder, 'bin'))
  const guard = [process.execPath, cliEntry].map(withSlashes)
  fs.writeFileSync(path.join(bin, SHIM_MARKER), '')
  writeAtomically(path.join(bin, 'git'), shimScript(withSlashes(gitProgram()), [...guard, 'git']), 0o755)
  return bin
}

export function putOnPath(bin: string, later: LaterSteps): void {
  if (!isWindows) return later.addToPath(bin)
  // Git Bash puts its own git first on PATH, and a .cmd shim would mangle arguments such as HEAD^.
  const startup = path.join(path.dirname(bin), 'bash-env')
  const earlier = process.env.BASH_ENV ? `. ${shellQuote(process.env.BASH_ENV)}\n` : ''
  fs.writeFileSync(startup, `${earlier}PATH="$(cygpath -u ${shellQuote(bin)}):$PATH"\n`)
  later.setVariable('BASH_ENV', withSlashes(startup))
}

/** Puts the guard in front of git for the job's later steps. */
export function installGuard(folder: string, settings: GuardSettings, later: LaterSteps, log: Log): void {
  const settingsFile = path.join(makeFolder(folder), 'settings.json')
  writeAtomically(settingsFile, JSON.stringify(settings))
  later.setVariable(SETTINGS_VARIABLE, settingsFile)
  if (fs.existsSync(path.join(folder, 'bin', SHIM_MARKER))) return
  putOnPath(writeShim(folder, settings.cliEntry), later)
  if (isWindows) log.info("On Windows the guard covers steps with 'shell: bash' only")
}

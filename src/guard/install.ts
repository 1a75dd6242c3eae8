import fs from 'node:fs'
import path from 'node:path'
import { gitProgram, SHIM_MARKER } from '../git/program.js'
import { isWindows, makeFolder, writeAtomically } from '../system/files.js'
import type { Log } from '../system/log.js'
import { shellQuote, withSlashes } from '../system/paths.js'
import { HARMLESS, WRITES_FILE } from './harmless.js'
import { GLOBAL_OPTIONS_WITH_VALUE, SETTINGS_VARIABLE } from './invocation.js'

export interface GuardSettings {
  cliEntry: string
  /** The step whose summary shows the guard's records. */
  step: string
  options: { backupInclude?: string[]; backupExclude?: string[]; backupMaxSize: number; lockTimeout: number }
}

export interface LaterSteps {
  setVariable(name: string, value: string): void
  addToPath(folder: string): void
}

/** Decides in the shell whether a command needs the guard, so that most never wait for Node. */
function shimScript(realGit: string, guard: string[]): string {
  const cases = [...HARMLESS].flatMap(([command, { only, unless }]) => {
    const steps = [
      only && `case \${1-}:$# in ${only.join('|')}) ;; *) return 0 ;; esac`,
      unless && `for a do case $a in ${unless.join('|')}) return 0 ;; esac; done`,
    ].filter(Boolean)
    return steps.length > 0 ? `    ${command}) ${steps.join('; ')} ;;` : []
  })
  const always = [...HARMLESS].filter(([, { only, unless }]) => !only && !unless).map(([command]) => command)
  return `#!/bin/sh
commits_more_than_index() {
  while [ $# -gt 0 ]; do
    case $1 in
      --|--all|--only|--inc*|--pat*|--int*) return 0 ;;
      --message|--file|--author|--date|--trailer|--fixup|--squash) [ $# -gt 1 ] && shift ;;
      --*|-[mFCct]?*) ;;
      -*[aiop]*) return 0 ;;
      -*[mFCct]) [ $# -gt 1 ] && shift ;;
      -*) ;;
      *) return 0 ;;
    esac
    shift
  done
  return 1
}
needs_guard() {
  while [ $# -gt 0 ]; do
    case $1 in
      ${GLOBAL_OPTIONS_WITH_VALUE.join('|')}) [ $# -gt 1 ] && shift ;;
      -*) ;;
      *) break ;;
    esac
    shift
  done
  [ $# -gt 0 ] || return 1
  name=$1; shift
  case $name in
    ${always.join('|')}) ;;
${cases.join('\n')}
    commit) commits_more_than_index "$@"; return ;;
    *) return 0 ;;
  esac
  for a do case $a in ${WRITES_FILE.join('|')}) return 0 ;; esac; done
  return 1
}
if needs_guard "$@"; then exec ${guard.map(shellQuote).join(' ')} "$@"; fi
exec ${shellQuote(realGit)} "$@"
`
}

/** Puts the guard in front of git for the job's later steps. */
export function installGuard(folder: string, settings: GuardSettings, later: LaterSteps, log: Log): void {
  const bin = makeFolder(path.join(folder, 'bin'))
  const settingsFile = path.join(folder, 'settings.json')
  writeAtomically(settingsFile, JSON.stringify(settings))
  later.setVariable(SETTINGS_VARIABLE, settingsFile)
  if (fs.existsSync(path.join(bin, SHIM_MARKER))) return
  fs.writeFileSync(path.join(bin, SHIM_MARKER), '')
  const guard = [process.execPath, settings.cliEntry].map(withSlashes)
  fs.writeFileSync(path.join(bin, 'git'), shimScript(withSlashes(gitProgram()), [...guard, 'git']), {
    mode: 0o755,
  })
  if (!isWindows) return later.addToPath(bin)
  // Git Bash puts its own git first on PATH, and a .cmd shim would mangle arguments such as HEAD^.
  const startup = path.join(folder, 'bash-env')
  const earlier = process.env.BASH_ENV ? `. ${shellQuote(process.env.BASH_ENV)}\n` : ''
  fs.writeFileSync(startup, `${earlier}PATH="$(cygpath -u ${shellQuote(bin)}):$PATH"\n`)
  later.setVariable('BASH_ENV', withSlashes(startup))
  log.info("On Windows the guard covers steps with 'shell: bash' only")
}

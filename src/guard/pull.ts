import fs from 'node:fs'
import path from 'node:path'
import { gitProgram, SHIM_MARKER } from '../git/program.js'
import { errorCode } from '../system/errors.js'
import { isWindows, makeFolder } from '../system/files.js'
import { shellQuote } from '../system/paths.js'
import type { Invocation } from './invocation.js'

/*
 * Nobody knows what `git pull` will overwrite until it has fetched. It runs its steps as further git
 * commands, which it looks for in GIT_EXEC_PATH first. A script there hands them to the guard.
 */

const STEP_VARIABLE = 'WORKTREE_ACTION_PULLING'

/** True if `git pull` started this process. Its own children are not told. */
export function takePullMark(): boolean {
  const isStep = process.env[STEP_VARIABLE] !== undefined
  delete process.env[STEP_VARIABLE]
  return isStep
}

/** Writes the script into `folder`, and returns the variables for `git pull`. Undefined where it would not run. */
export function guardPullSteps({ globals }: Invocation, folder: () => string): NodeJS.ProcessEnv | undefined {
  if (isWindows || globals.some((option) => option.startsWith('--exec-path'))) return undefined
  const original = process.env.GIT_EXEC_PATH
  const guard = [process.execPath, path.resolve(process.argv[1] ?? ''), 'git'].map(shellQuote).join(' ')
  const script = `#!/bin/sh
${original === undefined ? 'unset GIT_EXEC_PATH' : `GIT_EXEC_PATH=${shellQuote(original)}`}
case $1 in merge|rebase|submodule) export ${STEP_VARIABLE}=1; exec ${guard} "$@" ;; esac
exec ${shellQuote(gitProgram())} "$@"
`
  try {
    const bin = makeFolder(folder())
    fs.writeFileSync(path.join(bin, SHIM_MARKER), '')
    fs.writeFileSync(path.join(bin, 'git'), script, { mode: 0o755 })
    fs.accessSync(path.join(bin, 'git'), fs.constants.X_OK)
    return bin.includes(path.delimiter) ? undefined : { GIT_EXEC_PATH: bin }
  } catch (error) {
    if (errorCode(error)) return undefined
    throw error
  }
}

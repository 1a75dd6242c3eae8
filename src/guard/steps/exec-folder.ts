import fs from 'node:fs'
import path from 'node:path'
import { Git } from '../../git/git.js'
import { gitProgram, SHIM_MARKER } from '../../git/program.js'
import { hasCode } from '../../system/errors.js'
import { listFolder, makeFolder, writeAtomically } from '../../system/fs/files.js'
import { shellQuote } from '../../system/fs/paths.js'
import { lastingFolder } from '../lasting-folder.js'
import { KNOWN_RISKS } from '../risks.js'
import { triageFunctions } from '../triage.js'

/*
 * Git looks for `git` in GIT_EXEC_PATH first, and so do the programs that it starts. This is a stand-in for that
 * folder: links to all that is in it, and a `git` that hands steps to the guard.
 */

/** Names the folder in which a command under way takes its steps' findings. */
export const STEPS_VARIABLE = 'WORKTREE_ACTION_STEPS'

/** Git's own helpers for transport and logging in, as shell patterns. */
const HELPERS = ['remote-*', 'credential-*', '*-pack', '*--daemon']

/** A script with an index of its own, such as `filter-branch`, works on scratch files, once for every commit. */
function stepScript(): string {
  const original = process.env.GIT_EXEC_PATH
  const guard = [process.execPath, path.resolve(process.argv[1] ?? ''), 'git'].map(shellQuote).join(' ')
  const writeNoFiles = [...KNOWN_RISKS].filter(([, risk]) => !risk.files).map(([command]) => command)
  return `#!/bin/sh
${triageFunctions(gitProgram())}
${original === undefined ? 'unset GIT_EXEC_PATH' : `GIT_EXEC_PATH=${shellQuote(original)}`}
if [ -d "$${STEPS_VARIABLE}" ] && [ -z "$GIT_INDEX_FILE" ] && needs_guard "$@"; then
  case $guard_command in ${[...writeNoFiles, ...HELPERS].join('|')}) ;; *) exec ${guard} "$@" ;; esac
fi
exec ${shellQuote(gitProgram())} "$@"
`
}

function link(target: string, file: string): void {
  try {
    fs.symlinkSync(target, file)
  } catch (error) {
    if (!hasCode(error, 'EEXIST')) throw error
  }
}

function fill(root: string, original: string, script: string): string {
  const folder = makeFolder(path.join(root, 'libexec', 'git-core'))
  // A git that can be installed anywhere finds its Perl modules from GIT_EXEC_PATH.
  link(path.join(original, '..', '..', 'share'), path.join(root, 'share'))
  const present = new Set(listFolder(folder))
  if (!present.has(SHIM_MARKER)) fs.writeFileSync(path.join(folder, SHIM_MARKER), '')
  if (!present.has('git')) writeAtomically(path.join(folder, 'git'), script, 0o755)
  for (const name of listFolder(original))
    if (!present.has(name)) link(path.join(original, name), path.join(folder, name))
  fs.accessSync(path.join(folder, 'git'), fs.constants.X_OK)
  return folder
}

/** Undefined if no place will do. */
export async function guardedExecFolder(...spare: string[]): Promise<string | undefined> {
  const original = path.resolve(await new Git().text(['--exec-path']))
  const script = stepScript()
  return lastingFolder({ name: 'exec', content: [original, script], spare }, (root) =>
    fill(root, original, script),
  )
}

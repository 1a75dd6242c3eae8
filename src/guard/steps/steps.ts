import fs from 'node:fs'
import path from 'node:path'
import { deserialize, serialize } from 'node:v8'
import type { Layout } from '../../git/layout.js'
import type { Repository } from '../../git/repository.js'
import { errorCode } from '../../system/errors.js'
import { isWindows, listFolder, makeFolder, writeAtomically } from '../../system/fs/files.js'
import type { Invocation, Watched } from '../invocation.js'
import { KNOWN_RISKS } from '../risks.js'
import type { Findings } from '../watch/watch.js'
import type { Coverage } from '../watch/watched-files.js'
import { guardedExecFolder, STEPS_VARIABLE } from './exec-folder.js'

/*
 * No argument tells what `git pull`, or an alias that fetches, will check out. But they do it in steps, which are git
 * commands of their own. Each step saves what is in its way, and hands that to the guard of the command as a whole.
 */

const BRIEFING = 'briefing'

/** What the guard of a whole command tells its steps. */
interface Briefing extends Coverage {
  layout: Layout
  reason: string
  /** Makes a git command pass its steps to the guard. */
  env: NodeJS.ProcessEnv
}

/** A command under way, as one of its steps sees it. */
export interface WholeCommand extends Pick<Briefing, 'layout' | 'reason' | 'hasGuessed'> {
  /** Where in its worktree the step runs. */
  step: Watched['step']
  /** For the step, which may have steps of its own. */
  env?: NodeJS.ProcessEnv
  hand(findings: Findings): void
}

export interface Steps {
  env: NodeJS.ProcessEnv
  /** The earliest first. */
  findings(): Findings[]
}

function hasSteps({ command, globals }: Invocation): boolean {
  const mayHave = !KNOWN_RISKS.has(command) || ['pull', 'rebase', 'submodule'].includes(command)
  // Git for Windows starts no script in place of git.exe.
  return mayHave && !isWindows && !globals.some((option) => option.startsWith('--exec-path'))
}

/** For a script that starts outside any worktree. Each of its steps is guarded as a command of its own. */
export async function guardStepsAlone(invocation: Invocation): Promise<NodeJS.ProcessEnv | undefined> {
  const folder = hasSteps(invocation) && !KNOWN_RISKS.has(invocation.command) && (await guardedExecFolder())
  return folder ? { GIT_EXEC_PATH: folder, [STEPS_VARIABLE]: folder } : undefined
}

/** Undefined where no step can add anything, or none can be guarded. */
export async function guardSteps(
  { layout, stateDir }: Repository,
  { invocation, reason }: Watched,
  coverage: Coverage = { prefixes: new Map(), hasGuessed: false },
  scratch: () => string,
): Promise<Steps | undefined> {
  // Git's own steps stay within the worktree. A script's may go to any other.
  const staysWithin = KNOWN_RISKS.has(invocation.command)
  if (!hasSteps(invocation) || (staysWithin && !coverage.hasGuessed)) return undefined
  const execFolder = await guardedExecFolder(stateDir)
  if (!execFolder) return undefined
  try {
    const folder = makeFolder(path.join(scratch(), 'steps'))
    const env = { GIT_EXEC_PATH: execFolder, [STEPS_VARIABLE]: folder }
    const briefing: Briefing = { ...coverage, layout, reason, env }
    fs.writeFileSync(path.join(folder, BRIEFING), serialize(briefing))
    const handed = (): string[] => listFolder(folder).filter((name) => /^\d/.test(name))
    const read = (name: string): Findings => deserialize(fs.readFileSync(path.join(folder, name))) as Findings
    return { env, findings: () => handed().sort().map(read) }
  } catch (error) {
    if (errorCode(error)) return undefined
    throw error
  }
}

/** The command that this one is a step of. Undefined if that is not watching this worktree, which then needs a guard of its own. */
export function wholeCommandOf(
  invocation: Invocation,
  { gitDir, workTree }: Layout,
): WholeCommand | undefined {
  const folder = process.env[STEPS_VARIABLE]
  if (
    !folder ||
    !workTree ||
    invocation.command === 'worktree' ||
    !fs.existsSync(path.join(folder, BRIEFING))
  )
    return undefined
  const briefing = deserialize(fs.readFileSync(path.join(folder, BRIEFING))) as Briefing
  const prefix = briefing.prefixes.get(workTree)
  if (prefix === undefined) return undefined
  return {
    ...briefing,
    step: { gitDir, workTree, prefix },
    env: hasSteps(invocation) ? briefing.env : undefined,
    hand: (findings) =>
      writeAtomically(path.join(folder, `${Date.now()}-${process.pid}`), serialize(findings)),
  }
}

import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { configText, gitDirCondition } from '../git/config.js'
import { withLockFile, type LockFileScope } from '../git/lock-files.js'
import type { ConfigEntry } from '../git/program.js'
import { messageOf } from '../system/errors.js'
import { lstat, readJson, readText, removeFile, writeAtomically } from '../system/files.js'
import { isInside, withSlashes } from '../system/paths.js'
import { editGlobalConfig } from './global-config.js'

/*
 * Credentials for the job's later steps, laid out as actions/checkout does because other actions rely
 * on that: a file directly in RUNNER_TEMP, which `includeIf` sections of the repository's config name.
 */

const GRANTS = 'credentials.json'
/** Where a Docker action sees the workspace and RUNNER_TEMP. */
const IN_DOCKER = { workspace: '/github/workspace', temp: '/github/runner_temp' }
const INCLUDE = /^\[includeIf "gitdir:(.*)"\]\r?\n(?:\tpath = .*git-credentials-[0-9a-f-]+\.config"?\r?\n)+/gm

/** One config file, and the git folders for which it is to include the credentials. */
export interface Grant {
  configFile: string
  gitDirs: string[]
  /** Every linked worktree of this repository gets them too, whoever makes it. */
  worktreesOf?: string
  /** More config, which holds no secret and may stay. */
  extra?: ConfigEntry[]
}

export interface Persisting {
  /** The step's own folder, and RUNNER_TEMP. */
  stepDir: string
  temp: string
  workspace: string
  entries: ConfigEntry[]
  grants: Grant[]
  /** Git folders below which submodules that later steps clone get them. No repository's config reaches those. */
  futureModules: string[]
  lockFiles: LockFileScope
}

interface Granted {
  file: string
  configFiles: string[]
  globalKeys: string[]
}

function includesFor({ gitDirs, worktreesOf }: Grant, file: string, workspace: string): ConfigEntry[] {
  const places = [
    ...gitDirs.map((gitDir) => [gitDir, '']),
    ...(worktreesOf ? [[worktreesOf, '/worktrees/*']] : []),
  ]
  const include = (gitDir: string, below: string, target: string): ConfigEntry => [
    `includeIf.${gitDirCondition(gitDir)}${below}.path`,
    withSlashes(target),
  ]
  const inDocker = (gitDir: string): string =>
    path.posix.join(IN_DOCKER.workspace, withSlashes(path.relative(workspace, gitDir)))
  return [
    ...places.map(([gitDir = '', below = '']) => include(gitDir, below, file)),
    ...places
      .filter(([gitDir = '']) => isInside(gitDir, workspace))
      .map(([gitDir = '', below = '']) =>
        include(inDocker(gitDir), below, `${IN_DOCKER.temp}/${path.basename(file)}`),
      ),
  ]
}

function editConfig(file: string, scope: LockFileScope, edit: (text: string) => string): Promise<void> {
  return withLockFile(file, scope, () => {
    const text = readText(file) ?? ''
    const edited = edit(text)
    if (edited !== text) writeAtomically(file, edited, lstat(file)?.mode)
  })
}

/** True when the config already includes a step's credentials. */
export function includesCredentials(configFile: string): boolean {
  return (readText(configFile) ?? '').search(INCLUDE) >= 0
}

/** Drops what a killed job left for worktrees that are gone. */
function withoutStaleIncludes(text: string): string {
  const isStale = (gitDir: string): boolean =>
    /\/worktrees\/[\w-]+-wa[0-9a-f]{8}$/.test(gitDir) &&
    !gitDir.includes('\\') &&
    !gitDir.startsWith(IN_DOCKER.workspace) &&
    !lstat(gitDir)
  return text.replace(INCLUDE, (block, gitDir: string) => (isStale(gitDir) ? '' : block))
}

export async function persistCredentials(request: Persisting): Promise<void> {
  const { stepDir, temp, workspace, entries, grants, lockFiles } = request
  const file = path.join(temp, `git-credentials-${randomUUID()}.config`)
  const globalKeys = request.futureModules.map(
    (gitDir) => `includeIf.${gitDirCondition(gitDir)}/modules/.path`,
  )
  const granted: Granted = { file, configFiles: grants.map((grant) => grant.configFile), globalKeys }
  writeAtomically(path.join(stepDir, GRANTS), JSON.stringify(granted))
  fs.writeFileSync(file, configText(entries), { mode: 0o600 })
  for (const grant of grants) {
    const added = configText([...includesFor(grant, file, workspace), ...(grant.extra ?? [])])
    await editConfig(
      grant.configFile,
      lockFiles,
      (text) => `${withoutStaleIncludes(text).replace(/[^\n]$/, '$&\n')}${added}`,
    )
  }
  for (const key of globalKeys) {
    await editGlobalConfig([key, withSlashes(file)], lockFiles).catch((error: unknown) =>
      lockFiles.log.detail(`Submodules that later steps clone get no credentials. ${messageOf(error)}`),
    )
  }
}

/** `moved` are config files that may not be where they were. */
export async function withdrawCredentials(
  stepDir: string,
  moved: string[],
  scope: LockFileScope,
): Promise<void> {
  const granted = readJson(path.join(stepDir, GRANTS)) as Granted | undefined
  if (!granted) return
  const { file, configFiles, globalKeys } = granted
  removeFile(file)
  const withoutOurs = (block: string): string => {
    const lines = block.split(/(?<=\n)/).filter((line) => !line.includes(path.basename(file)))
    return lines.length > 1 ? lines.join('') : ''
  }
  for (const configFile of new Set([...configFiles, ...moved])) {
    if (lstat(configFile)) await editConfig(configFile, scope, (text) => text.replace(INCLUDE, withoutOurs))
  }
  for (const key of globalKeys)
    await editGlobalConfig(['--unset-all', '--fixed-value', key, withSlashes(file)], scope)
}

import { randomUUID } from 'node:crypto'
import path from 'node:path'
import { ConfigFile } from '../git/config-file.js'
import { gitDirCondition } from '../git/config.js'
import { GitError } from '../git/git.js'
import type { LockFileScope } from '../git/lock-files.js'
import type { ConfigEntry } from '../git/program.js'
import { messageOf } from '../system/errors.js'
import { lstat, readJson, readText, removeFile, writeAtomically } from '../system/fs/files.js'
import { isInside, withSlashes } from '../system/fs/paths.js'
import { mapInParallel, worktreesAtOnce } from '../system/process/concurrency.js'
import { editGlobalConfig } from './global-config.js'

/*
 * Credentials for the job's later steps, laid out as actions/checkout does because other actions rely
 * on that: a file directly in RUNNER_TEMP, which `includeIf` sections of the repository's config name.
 */

const GRANTS = 'credentials.json'
/** Where a Docker action sees the workspace and RUNNER_TEMP. */
const IN_DOCKER = { workspace: '/github/workspace', temp: '/github/runner_temp' }
const CREDENTIALS_FILE = /git-credentials-[0-9a-f-]+\.config$/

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

/** The `includeIf` entries that name a step's credentials, ours or those of actions/checkout. */
function credentialIncludes(config: ConfigFile): ConfigEntry[] {
  // Most have none, and a repository may have hundreds of submodules.
  if (!readText(config.file)?.includes('git-credentials-')) return []
  return config
    .read()
    .entries.filter(([key, value]) => key.startsWith('includeif.gitdir:') && CREDENTIALS_FILE.test(value))
}

/** True when the config already includes a step's credentials. */
export function includesCredentials(configFile: string): boolean {
  return credentialIncludes(new ConfigFile(configFile)).length > 0
}

/** True for what a killed job left for a worktree of ours that is gone. */
function isStaleInclude([key]: ConfigEntry): boolean {
  const gitDir = /^includeif\.gitdir:([^\\]*\/worktrees\/[\w-]+-wa[0-9a-f]{8})\.path$/.exec(key)?.[1]
  return gitDir !== undefined && !gitDir.startsWith(IN_DOCKER.workspace) && !lstat(gitDir)
}

async function dropIncludes(config: ConfigFile, which: (include: ConfigEntry) => boolean): Promise<void> {
  for (const [key, value] of credentialIncludes(config).filter(which)) await config.unset(key, value)
}

/** Takes earlier steps' credentials from a repository or submodule. Linked worktrees keep those of their own step. */
export async function withdrawEarlierCredentials(gitDir: string, scope: LockFileScope): Promise<void> {
  const isForOneWorktree = ([key]: ConfigEntry): boolean => /\/worktrees\/[^/*]+\.path$/.test(key)
  await dropIncludes(ConfigFile.of(gitDir, scope), (entry) => !isForOneWorktree(entry))
}

export async function persistCredentials(request: Persisting): Promise<void> {
  const { stepDir, temp, workspace, entries, grants, lockFiles } = request
  const file = path.join(temp, `git-credentials-${randomUUID()}.config`)
  const globalKeys = request.futureModules.map(
    (gitDir) => `includeIf.${gitDirCondition(gitDir)}/modules/.path`,
  )
  const granted: Granted = { file, configFiles: grants.map((grant) => grant.configFile), globalKeys }
  writeAtomically(path.join(stepDir, GRANTS), JSON.stringify(granted))
  new ConfigFile(file).createWithSecrets(entries)
  await mapInParallel(grants, worktreesAtOnce, async (grant) => {
    const config = new ConfigFile(grant.configFile, lockFiles)
    await dropIncludes(config, isStaleInclude)
    await config.add([...includesFor(grant, file, workspace), ...(grant.extra ?? [])])
  })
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
  const isOurs = ([, included]: ConfigEntry): boolean => included.endsWith(path.basename(file))
  await mapInParallel([...new Set([...configFiles, ...moved])], worktreesAtOnce, async (configFile) => {
    const config = new ConfigFile(configFile, scope)
    config.dropPlainIncludes(path.basename(file))
    // A step may have broken the config. An include that stays is harmless, since the file that it names is gone.
    await dropIncludes(config, isOurs).catch((error: unknown) => {
      if (!(error instanceof GitError)) throw error
      scope.log.detail(error.message)
    })
  })
  for (const key of globalKeys)
    await editGlobalConfig(['--unset-all', '--fixed-value', key, withSlashes(file)], scope)
}

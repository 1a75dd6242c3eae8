import fs from 'node:fs'
import path from 'node:path'
import { Failure } from '../system/errors.js'
import { findProgram, pathFolders } from '../system/fs/paths.js'

/* Which git program runs, and what it inherits from our environment. */

/** A file of this name marks a folder whose `git` is the guard's shim. */
export const SHIM_MARKER = '.worktree-action-guard'

export const OLDEST_GIT = '2.34'

/** PATH without the guard, so that neither we nor the guard's child run into it. */
export function foldersWithoutGuard(): string[] {
  return pathFolders().filter((folder) => !fs.existsSync(path.join(folder, SHIM_MARKER)))
}

let program: string | undefined

export function gitProgram(): string {
  program ??= findProgram('git', foldersWithoutGuard())
  if (!program) throw new Failure(`git was not found on PATH. Install git ${OLDEST_GIT} or newer.`)
  return program
}

export type ConfigEntry = readonly [key: string, value: string]

/** Adds config through the environment, where a token stays out of argv and files. */
export function configVariables(
  entries: readonly ConfigEntry[],
  env: NodeJS.ProcessEnv,
): Record<string, string> {
  const first = Number(env.GIT_CONFIG_COUNT) || 0
  const variables: Record<string, string> = {}
  entries.forEach(([key, value], n) => {
    variables[`GIT_CONFIG_KEY_${first + n}`] = key
    variables[`GIT_CONFIG_VALUE_${first + n}`] = value
  })
  return { ...variables, GIT_CONFIG_COUNT: String(first + entries.length) }
}

/** Variables that would point git at another repository, change its parsing, or hand it our inputs. */
const WITHHELD =
  /^(INPUT_.*|STATE_.*|PATH|GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|NAMESPACE|PREFIX|CONFIG|SHALLOW_FILE|DIFF_OPTS|\w+_PATHSPECS))$/i

let inherited: NodeJS.ProcessEnv | undefined

export function inheritedEnvironment(): NodeJS.ProcessEnv {
  inherited ??= {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !WITHHELD.test(name))),
    PATH: foldersWithoutGuard().join(path.delimiter),
  }
  return inherited
}

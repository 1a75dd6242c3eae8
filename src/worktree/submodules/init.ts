import path from 'node:path'
import { ConfigFile } from '../../git/config-file.js'
import { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { initBare } from '../../store/store.js'
import { removeFolder } from '../../system/fs/files.js'
import type { Worktree } from '../registry.js'
import { enableWorktreeConfig } from '../worktree-config.js'

/* `git submodule init` and `sync` turn `.gitmodules` into config, from which we learn what git is about to clone. */

/** A submodule that git has registered. */
export interface Registered {
  name: string
  url: string
  /** `submodule.<name>.update`, from the repository or the machine. */
  update: string
  /** `.gitmodules` recommends a clone of one commit. */
  shallow: boolean
}

export async function registerSubmodules(git: Git, pathspecs: string[], mayBeKnown: boolean): Promise<void> {
  await git.run(['submodule', '--quiet', 'init', '--', ...pathspecs])
  if (mayBeKnown) await git.run(['submodule', '--quiet', 'sync', '--', ...pathspecs])
}

/**
 * Git writes those settings into the config that all worktrees share, although each has its own `.gitmodules`.
 * So it runs in a spare gitdir here, and what it wrote becomes this worktree's own config.
 */
export async function registerInLinkedWorktree(
  git: Git,
  { repository, gitDir, path: workTree }: Worktree,
  url: string,
  pathspecs: string[],
): Promise<void> {
  const spare = repository.scratchPath()
  try {
    await initBare(spare, { hash: repository.hash, config: [], template: false })
    const inSpare = git.at(spare, workTree).with({
      env: { GIT_INDEX_FILE: path.join(gitDir, 'index'), GIT_OBJECT_DIRECTORY: repository.objectsDir },
      config: [['remote.origin.url', url]],
    })
    await registerSubmodules(inSpare, pathspecs, true)
    await ConfigFile.ofWorktree(gitDir).set(
      ConfigFile.of(spare)
        .read()
        .matching(/^submodule\./),
    )
    await enableWorktreeConfig(repository)
  } finally {
    removeFolder(spare)
  }
}

/**
 * The submodule that git has registered for each path. Git tells no path for a name, so that comes from
 * `gitmodules`. A path that is in any doubt is left out, and git clones it without the store.
 */
export function registeredByPath(config: Config, gitmodules: Config): Map<string, Registered> {
  const names = config.names('submodule', 'url')
  const pathOf = (name: string): string => gitmodules.get(`submodule.${name}.path`) ?? ''
  const countOf = (keys: string[]): Map<string, number> =>
    keys.reduce((counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1), new Map<string, number>())
  const claims = countOf(names.map(pathOf))
  // One gitdir must not lie in another, also where the file system folds case.
  const foldersOf = (name: string): string[] =>
    name
      .toLowerCase()
      .split(/[/\\]/)
      .map((_, depth, parts) => parts.slice(0, depth + 1).join('/'))
  const own = countOf(names.flatMap((name) => foldersOf(name).slice(-1)))
  const used = countOf(names.flatMap(foldersOf))
  const standsAlone = (name: string): boolean =>
    foldersOf(name).every((folder, depth, all) =>
      depth === all.length - 1 ? used.get(folder) === 1 : !own.has(folder),
    )
  // U+FFFD stands for bytes that were not UTF-8.
  const isPlain = (name: string): boolean =>
    !`${name} ${pathOf(name)}`.includes('\ufffd') &&
    name.split(/[/\\]/).every((part) => !/^\.{0,2}$/.test(part))
  return new Map(
    names
      .filter((name) => pathOf(name) && claims.get(pathOf(name)) === 1 && isPlain(name) && standsAlone(name))
      .map((name) => [
        pathOf(name),
        {
          name,
          url: config.get(`submodule.${name}.url`) ?? '',
          update: config.get(`submodule.${name}.update`) ?? 'checkout',
          shallow: gitmodules.isTrue(`submodule.${name}.shallow`),
        },
      ]),
  )
}

/** In a partial clone this also fetches the file. Git itself reports one that is missing or malformed. */
export async function readGitmodules(git: Git): Promise<Config> {
  const source = ['--no-includes', '--blob', ':.gitmodules']
  const { code } = await git.run(['config', ...source, '--name-only', '--list'], { accept: [1, 3, 128, 255] })
  return code === 0 ? Config.read(git, source) : Config.EMPTY
}

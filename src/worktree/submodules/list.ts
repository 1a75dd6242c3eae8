import fs from 'node:fs'
import path from 'node:path'
import { isSafePath } from '../../backup/safe-path.js'
import { moduleDirs } from '../../backup/save/nested.js'
import { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { readGitFile } from '../../git/layout.js'
import { resolveRelativeUrl } from '../../remote/url.js'
import { fromBytePath, toBytePath } from '../../system/byte-path.js'
import { Failure } from '../../system/errors.js'
import { lstat, readText, writeAtomically } from '../../system/files.js'
import { mention } from '../../system/input-names.js'
import { withSlashes } from '../../system/paths.js'
import { quoted } from '../../system/text.js'
import { Folder } from '../../system/walk.js'
import { gitFileText } from '../links.js'

export interface Submodule {
  name: string
  path: string
  url: string
  commit: string
  branch?: string
}

/** Path to commit, for the submodules that are checked out or would be. */
export async function readGitlinks(git: Git): Promise<Map<string, string>> {
  const links = new Map<string, string>()
  await git.each(['ls-files', '--stage', '-t', '-z'], '\0', (record) => {
    if (record.startsWith('H 160000'))
      links.set(fromBytePath(record.slice(record.indexOf('\t') + 1)), record.split(' ')[2] ?? '')
  })
  return links
}

/** The submodules of a checkout. `.gitmodules` is repository content, so nothing in it is trusted. */
export async function listSubmodules(git: Git, workTree: string, superUrl: string): Promise<Submodule[]> {
  const links = await readGitlinks(git)
  if (links.size === 0) return []
  const hasFile = await git.test(['rev-parse', '--verify', '--quiet', ':.gitmodules'])
  const config = hasFile ? Config.read(git, ['--no-includes', '--blob', ':.gitmodules']) : undefined
  const names = config?.names('submodule', 'path') ?? []
  const folder = new Folder(workTree)
  return [...links].flatMap(([file, commit]) => {
    const refuse = (problem: string): never => {
      throw new Failure(
        `The submodule at ${quoted(file)} ${problem}. Fix .gitmodules, or set ${mention('submodules', 'false')}.`,
      )
    }
    const name = names.find(
      (candidate) => config?.get(`submodule.${candidate}.path`)?.replace(/\/$/, '') === file,
    )
    const url = config?.get(`submodule.${name}.url`)
    if (name === undefined || !url) return refuse('has no URL')
    if (config?.get(`submodule.${name}.update`) === 'none') return []
    const isInsideAnother = names.some((other) => name.toLowerCase().startsWith(`${other.toLowerCase()}/`))
    if (!isSafePath(toBytePath(name)) || /[\\\x00-\x1f]/.test(name) || isInsideAnother)
      refuse(`has the unsafe name ${quoted(name)}`)
    if (/^-|[\x00-\x1f]|^[\w+.-]+::/.test(url)) refuse(`has the unsafe URL ${quoted(url)}`)
    if (!folder.isRealFolder(toBytePath(file))) refuse('is not a plain folder')
    return {
      name,
      path: file,
      url: resolveRelativeUrl(url, superUrl),
      commit,
      branch: config?.get(`submodule.${name}.branch`),
    }
  })
}

/** Points the submodules of a worktree that has moved at their git folders again, and those back at them. */
export async function relinkSubmodules(git: Git, gitDir: string, workTree: string): Promise<void> {
  if (!lstat(path.join(gitDir, 'modules'))) return
  const folder = new Folder(workTree)
  for (const file of (await readGitlinks(git.at(gitDir, workTree))).keys()) {
    if (!folder.stat(`${toBytePath(file)}/.git`)?.isFile()) continue
    const inner = path.join(workTree, file)
    // A relative link leads nowhere after a move, but still ends in the module's name.
    const parts = (readText(path.join(inner, '.git')) ?? '').trim().split('/modules/')
    const candidates = parts
      .slice(1)
      .map((_, n) => path.join(gitDir, 'modules', parts.slice(n + 1).join('/modules/')))
    const moduleDir = candidates.find((candidate) => fs.existsSync(path.join(candidate, 'HEAD')))
    if (!moduleDir) continue
    if (readGitFile(inner) !== moduleDir) writeAtomically(path.join(inner, '.git'), gitFileText(moduleDir))
    await git.run(['config', '--file', path.join(moduleDir, 'config'), 'core.worktree', withSlashes(inner)])
    await relinkSubmodules(git, moduleDir, inner)
  }
}

/** The git folders of a worktree's submodules, and of theirs. */
export function submoduleGitDirs(gitDir: string): string[] {
  return moduleDirs(path.join(gitDir, 'modules')).flatMap((inner) => [inner, ...submoduleGitDirs(inner)])
}

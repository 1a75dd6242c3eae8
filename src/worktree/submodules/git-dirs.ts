import fs from 'node:fs'
import path from 'node:path'
import { moduleDirs } from '../../backup/save/nested.js'
import type { Git } from '../../git/git.js'
import { readGitFile } from '../../git/layout.js'
import { eachIndexEntry } from '../../git/listings.js'
import { GITLINK } from '../../git/objects.js'
import { bytes, fromBytePath, toBytePath } from '../../system/fs/byte-path.js'
import { lstat, readText, writeAtomically } from '../../system/fs/files.js'
import { withSlashes } from '../../system/fs/paths.js'
import { Folder } from '../../system/fs/walk.js'
import { gitFileText } from '../links.js'

/** Path to commit, for the submodules in the index, or those that the pathspecs match. */
export async function readGitlinks(git: Git, pathspecs: string[] = []): Promise<Map<string, string>> {
  const links = new Map<string, string>()
  await eachIndexEntry(git, ['--', ...pathspecs], ({ path: file, mode, oid }) => {
    if (mode === GITLINK) links.set(fromBytePath(file), oid)
  })
  return links
}

/** Points the submodules of a worktree that has moved at their git folders again, and those back at them. */
export async function relinkSubmodules(git: Git, gitDir: string, workTree: string): Promise<void> {
  if (!lstat(path.join(gitDir, 'modules'))) return
  const folder = new Folder(workTree)
  for (const file of (await readGitlinks(git.at(gitDir, workTree))).keys()) {
    if (!folder.stat(bytes`${toBytePath(file)}/.git`)?.isFile()) continue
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

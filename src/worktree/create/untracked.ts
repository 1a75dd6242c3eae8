import path from 'node:path'
import type { Git } from '../../git/git.js'
import { readGitFile } from '../../git/layout.js'
import { eachIndexEntry } from '../../git/listings.js'
import { GITLINK } from '../../git/objects.js'
import { bytes, fromBytePath, withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import { Folder } from '../../system/fs/walk.js'

/* Listing what git does not track, in a worktree and in its submodules. It runs no filter and no hook. */

/** With `--directory`, a folder that has nothing tracked in it is named as a whole. */
export async function listUntracked(git: Git, ...options: string[]): Promise<BytePath[]> {
  const found: BytePath[] = []
  const args = ['ls-files', '--others', '-z', ...options]
  await git.each(args, '\0', (file) => void found.push(withoutSlash(file)))
  return found
}

/** The paths of the index's submodules, checked out or not. */
export async function gitlinksOf(git: Git): Promise<BytePath[]> {
  const found = new Set<BytePath>()
  await eachIndexEntry(git, [], (entry) => void (entry.mode === GITLINK && found.add(entry.path)))
  return [...found]
}

/** A worktree or one of its submodules. */
export interface Part {
  git: Git
  /** Its path in the worktree, with a closing `/`. Empty for the worktree itself. */
  prefix: BytePath
}

/** Those of `submodules` that are checked out and that git can read, and theirs. */
export async function submoduleParts(
  git: Git,
  submodules: BytePath[],
  prefix: BytePath = '',
): Promise<Part[]> {
  const folder = new Folder(git.cwd ?? '')
  const parts: Part[] = []
  for (const submodule of submodules.filter((each) => folder.has(bytes`${each}/.git`))) {
    const top = path.join(folder.root, fromBytePath(submodule))
    const inner = git
      .at(readGitFile(top) ?? path.join(top, '.git'), top)
      .with({ env: { GIT_INDEX_FILE: undefined } })
    const gitlinks = await gitlinksOf(inner).catch(() => undefined)
    const part = { git: inner, prefix: bytes`${prefix}${submodule}/` }
    if (gitlinks) parts.push(part, ...(await submoduleParts(inner, gitlinks, part.prefix)))
  }
  return parts
}

/** What `list` finds in each part, as paths in the worktree. */
export async function listInParts(
  parts: Part[],
  list: (git: Git) => Promise<BytePath[]>,
): Promise<BytePath[]> {
  const lists: BytePath[][] = []
  for (const { git, prefix } of parts) lists.push((await list(git)).map((file) => bytes`${prefix}${file}`))
  return lists.flat()
}

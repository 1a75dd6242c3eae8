import fs from 'node:fs'
import path from 'node:path'
import type { Git } from '../../git/git.js'
import { ancestorsOf, bytes, parentOf, type BytePath } from '../../system/fs/byte-path.js'
import { deleteTree } from '../../system/fs/delete-tree.js'
import { makeFolder, rename } from '../../system/fs/files.js'
import { moveEntry } from '../../system/fs/move-folder.js'
import { Folder } from '../../system/fs/walk.js'
import type { Kept } from './kept.js'
import { submoduleParts } from './untracked.js'
import { refreshIndex } from './write-files.js'

/*
 * Git clones a submodule only into an empty folder. So that a build in one can go on, its earlier files
 * wait aside. Then its output comes back, and so does each file that git wrote just as it was, with its time.
 */

/** In the worktree, because its repository may be on another mount. */
export const SUBMODULES_ASIDE = '.worktree-action-submodules'

const MAX_COMPARED_BYTES = 256 * 1024 ** 2

function isSameFile(aside: Folder, tree: Folder, file: BytePath, earlier: fs.Stats): boolean {
  const fresh = tree.stat(file)
  if (fresh?.mode !== earlier.mode || fresh.size !== earlier.size || fresh.size > MAX_COMPARED_BYTES)
    return false
  const read = (folder: Folder): Buffer =>
    fresh.isSymbolicLink() ? fs.readlinkSync(folder.at(file), 'buffer') : fs.readFileSync(folder.at(file))
  return read(aside).equals(read(tree))
}

function bringBack(aside: Folder, tree: Folder, spared: Set<BytePath>): void {
  // An empty folder is a submodule that was not checked out this time.
  const written = new Map<BytePath, boolean>()
  const isWritten = (folder: BytePath): boolean => {
    const answer =
      written.get(folder) ?? (tree.isRealFolder(folder) && fs.readdirSync(tree.at(folder)).length > 0)
    written.set(folder, answer)
    return answer
  }
  aside.walk('', (file, stats) => {
    if (!spared.has(file) && stats.isDirectory()) return true
    const comesBack = spared.has(file)
      ? isWritten(parentOf(file)) && !tree.stat(file)
      : isSameFile(aside, tree, file, stats)
    if (comesBack) moveEntry(aside.at(file), tree.at(file))
    return false
  })
}

/** Runs `checkOutSubmodules` with their folders empty. */
export async function aroundSubmodules(
  git: Git,
  kept: Kept | undefined,
  checkOutSubmodules: () => Promise<void>,
): Promise<void> {
  const root = git.cwd ?? ''
  const submodules = kept?.submodules.filter((each) => new Folder(root).isRealFolder(each)) ?? []
  if (!kept || submodules.length === 0) return checkOutSubmodules()
  const tree = new Folder(root)
  const aside = new Folder(makeFolder(path.join(root, SUBMODULES_ASIDE)))
  try {
    // If we are killed, the next backup passes over it.
    fs.writeFileSync(aside.at(bytes`.gitignore`), '*\n')
    for (const submodule of submodules) {
      aside.make(parentOf(submodule))
      rename(tree.at(submodule), aside.at(submodule))
      fs.mkdirSync(tree.at(submodule))
    }
    await checkOutSubmodules()
    fs.unlinkSync(aside.at(bytes`.gitignore`))
    const isInside = (file: BytePath): boolean => ancestorsOf(file).some((up) => submodules.includes(up))
    bringBack(aside, new Folder(root), new Set(kept.spared.filter(isInside)))
    for (const part of await submoduleParts(git, submodules)) await refreshIndex(part.git)
  } finally {
    await deleteTree(aside.root)
  }
}

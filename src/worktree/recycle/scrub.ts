import { execFile } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import type { Repository } from '../../git/repository.js'
import { toBytePath, type BytePath } from '../../system/byte-path.js'
import { cancellation } from '../../system/cancellation.js'
import { makeFoldersWritable } from '../../system/delete-tree.js'
import { isWindows, removeFile } from '../../system/files.js'
import { findProgram } from '../../system/paths.js'
import { Folder } from '../../system/walk.js'
import { readGitlinks } from '../submodules/list.js'

async function touchedSince(tree: string, stamp: string): Promise<BytePath[]> {
  const find = isWindows ? undefined : findProgram('find')
  if (find) {
    const args = ['.', '-mindepth', '1', '-cnewer', stamp, '-print0']
    const found = await promisify(execFile)(find, args, {
      cwd: tree,
      encoding: 'latin1',
      maxBuffer: 64 * 1024 ** 2,
    }).catch(() => undefined)
    if (found)
      return found.stdout
        .split('\0')
        .filter(Boolean)
        .map((entry) => entry.slice('./'.length))
  }
  cancellation.throwIfAborted()
  makeFoldersWritable(tree)
  const since = fs.statSync(stamp).mtimeMs
  const touched: BytePath[] = []
  new Folder(tree).walk('', (file, stats) => void (stats.ctimeMs > since && touched.push(file)))
  return touched
}

/** Deletes all that a job touched. Untracked folders, which may have been renamed whole, go by `git clean`. */
export async function scrub(
  repository: Repository,
  tree: string,
  pristine: { index: string; stamp: string },
): Promise<void> {
  // We made the folder above, so it shows what a new one looks like.
  const { mode, uid } = fs.statSync(path.dirname(tree))
  const folderMode = mode & 0o7777
  fs.chmodSync(tree, folderMode)
  removeFile(path.join(tree, '.git'))
  const touched = await touchedSince(tree, pristine.stamp)
  const folder = new Folder(tree)
  for (const file of touched.sort()) {
    const stats = folder.stat(file)
    if (stats?.isDirectory() && stats.uid !== uid) throw new Error('it holds a folder of another user')
    if (stats?.isDirectory() && !/(^|\/)\.git$/i.test(file)) {
      if ((stats.mode & 0o7777) !== folderMode) fs.chmodSync(folder.at(file), folderMode)
    } else if (stats) fs.rmSync(folder.at(file), { recursive: true, force: true })
  }
  if (touched.length === 0) return
  const git = repository.git.at(repository.commonDir, tree).with({ env: { GIT_INDEX_FILE: pristine.index } })
  await git.run(['clean', '-ffdxq'])
  // It does not look into the folders of submodules. The checkout makes them again, empty.
  const cleaned = new Folder(tree)
  for (const file of [...(await readGitlinks(git)).keys()].map(toBytePath)) {
    if (cleaned.stat(file)) fs.rmSync(cleaned.at(file), { recursive: true })
  }
}

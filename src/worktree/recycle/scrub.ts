import { execFile } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { promisify } from 'node:util'
import { describeLeftOut } from '../../backup/manifest.js'
import { isCredentialFile } from '../../backup/credential-files.js'
import { findSecretsInFile, type SecretPrint } from '../../backup/secrets.js'
import type { Git } from '../../git/git.js'
import type { Repository } from '../../git/repository.js'
import { ancestorsOf, toBytePath, type BytePath } from '../../system/byte-path.js'
import { cancellation } from '../../system/cancellation.js'
import { makeFoldersWritable } from '../../system/delete-tree.js'
import { isWindows, removeFile } from '../../system/files.js'
import { findProgram } from '../../system/paths.js'
import { Folder } from '../../system/walk.js'
import { readGitlinks } from '../submodules/list.js'
import { PRISTINE_INDEX, PRISTINE_MODULES, readStamp, STAMP } from './pristine.js'

/* Taking out of a worktree what its job did to it. `entry` holds its stamp and pristine indexes. */

export async function touchedSince(tree: string, stamp: string): Promise<BytePath[]> {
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

/** Git for the worktree and for each submodule, as they were checked out. */
function partsOf(store: Repository, tree: string, entry: string): { git: Git; prefix: BytePath }[] {
  const part = (folder: string, index: string): { git: Git; prefix: BytePath } => ({
    git: store.git.offline
      .at(store.commonDir, path.join(tree, folder))
      .with({ env: { GIT_INDEX_FILE: index } }),
    prefix: folder && `${toBytePath(folder)}/`,
  })
  const folder = new Folder(tree)
  const submodules = (readStamp(entry)?.submodules ?? []).filter((submodule) =>
    folder.isRealFolder(toBytePath(submodule.path)),
  )
  return [
    part('', path.join(entry, PRISTINE_INDEX)),
    ...submodules.map((submodule) =>
      part(submodule.path, path.join(entry, PRISTINE_MODULES, submodule.gitDir, 'index')),
    ),
  ]
}

/** Deletes the touched files but for `output`, and gives folders back their mode. Git writes the files again. */
function dropTouched(
  tree: string,
  touched: BytePath[],
  like: fs.Stats,
  isOutput: (file: BytePath) => boolean,
): void {
  const folder = new Folder(tree)
  const mode = like.mode & 0o7777
  fs.chmodSync(tree, mode)
  for (const file of touched.filter((each) => each !== '.git').sort()) {
    const stats = folder.stat(file)
    if (stats?.isDirectory() && stats.uid !== like.uid) throw new Error('it holds a folder of another user')
    if (!stats || isOutput(file)) continue
    if (!stats.isDirectory() || /(^|\/)\.git$/i.test(file))
      fs.rmSync(folder.at(file), { recursive: true, force: true })
    else if ((stats.mode & 0o7777) !== mode) fs.chmodSync(folder.at(file), mode)
  }
}

/** `git clean` does not look into the folders of submodules. The checkout makes those again that we did not fill. */
async function clearSubmoduleFolders(tree: string, parts: { git: Git; prefix: BytePath }[]): Promise<void> {
  const folder = new Folder(tree)
  const filled = new Set(parts.map(({ prefix }) => prefix))
  for (const { git, prefix } of parts) {
    for (const file of [...(await readGitlinks(git)).keys()].map((each) => prefix + toBytePath(each))) {
      const spare = filled.has(`${file}/`) ? `${file}/.git` : file
      if (folder.stat(spare)) fs.rmSync(folder.at(spare), { recursive: true })
    }
  }
}

/** Deletes all that a job touched. Untracked folders, which may have been renamed whole, go by `git clean`. */
export async function scrub(store: Repository, tree: string, entry: string): Promise<void> {
  removeFile(path.join(tree, '.git'))
  const touched = await touchedSince(tree, path.join(entry, STAMP))
  // We made the entry's folder, so it shows what a new one looks like.
  dropTouched(tree, touched, fs.statSync(entry), () => false)
  if (touched.length === 0) return
  const parts = partsOf(store, tree, entry)
  for (const { git } of parts) await git.run(['clean', '-ffdxq'])
  await clearSubmoduleFolders(tree, parts)
}

/** The same, but the ignored files stay, unless they hold a credential. Returns their size. */
export async function scrubBuild(
  store: Repository,
  tree: string,
  entry: string,
  secrets: SecretPrint[],
): Promise<number> {
  const parts = partsOf(store, tree, entry)
  const ignored = new Set<BytePath>()
  for (const { git, prefix } of parts) {
    await git.run(['clean', '-ffdq'])
    await git.each(
      ['ls-files', '--others', '--directory', '-z'],
      '\0',
      (file) => void ignored.add(prefix + file.replace(/\/$/, '')),
    )
  }
  await clearSubmoduleFolders(tree, parts)
  const isOutput = (file: BytePath): boolean => [file, ...ancestorsOf(file)].some((each) => ignored.has(each))
  const touched = new Set(await touchedSince(tree, path.join(entry, STAMP)))
  dropTouched(tree, [...touched], fs.statSync(entry), isOutput)

  const [folder, now] = [new Folder(tree), new Date()]
  const dropped: BytePath[] = []
  let size = 0
  // What was there at the stamp has been read before.
  const visit = (file: BytePath, stats: fs.Stats): void => {
    if (!stats.isFile()) return
    const isNew = touched.has(file) || isCredentialFile(file)
    if (isNew && (isCredentialFile(file) || findSecretsInFile(folder.at(file), stats.size, secrets))) {
      fs.rmSync(folder.at(file))
      dropped.push(file)
      return
    }
    // Output from the future would look newer than a source that the next checkout changes.
    if (stats.mtimeMs > now.getTime()) fs.utimesSync(folder.at(file), now, now)
    size += stats.size
  }
  for (const file of ignored) {
    const stats = folder.stat(file)
    if (stats?.isDirectory()) folder.walk(file, visit)
    else if (stats) visit(file, stats)
  }
  if (dropped.length > 0)
    store.log.info(
      `Not kept for the next build: ${describeLeftOut(dropped.map((file) => ({ path: file, reason: 'secret' })))}`,
    )
  return size
}

import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import { GitError, linesOf, type Git } from '../../git/git.js'
import {
  gitMode,
  isBlob,
  readObjects,
  SYMLINK,
  whole,
  zeroOid,
  type HashName,
  type ObjectSink,
} from '../../git/objects.js'
import { OPERATION_STATE } from '../../git/operation-files.js'
import { changeRefs } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { withLfs } from '../../store/lfs.js'
import { hasCode } from '../../system/errors.js'
import {
  ancestorsOf,
  bytes,
  fromBytePath,
  nulSeparated,
  parentOf,
  type BytePath,
} from '../../system/fs/byte-path.js'
import { erase } from '../../system/fs/erase.js'
import { isWindows, removeFile } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import type { FileChange, GitFile, IndexFlag, NestedRepository, WorktreeState } from '../manifest.js'
import { conversionsOf } from '../survey/line-endings.js'
import { OWN_CONFIG } from '../survey/own-state.js'
import { restoreOrigHead, vetOperation } from './operation.js'
import { restoreStashes } from './restore-refs.js'

/* Lays a backup's files, index and nested repositories over a clean checkout. */

/** Clears a path. Nothing is lost: the worktree is a fresh checkout that a backup is being laid over. */
function clear(folder: Folder, file: BytePath): void {
  const error = folder.stat(file) && erase(folder.root, [file])
  if (error) throw error
}

function deleteFiles(root: string, files: BytePath[]): void {
  const folder = new Folder(root)
  for (const file of files) if (folder.stat(file)?.isDirectory() === false) fs.unlinkSync(folder.at(file))
  const emptied = [...new Set(files.flatMap(ancestorsOf))].filter((above) => folder.isRealFolder(above))
  for (const above of emptied.sort((a, b) => b.length - a.length)) {
    if (fs.readdirSync(folder.at(above)).length === 0) fs.rmdirSync(folder.at(above))
  }
}

function writeLink(target: Buffer, link: string | Buffer): void {
  try {
    fs.symlinkSync(target, link)
  } catch (error) {
    // Without the right to make links, Windows gets what git writes there: the target as text.
    if (!isWindows || !hasCode(error, 'EPERM')) throw error
    fs.writeFileSync(link, target)
  }
}

/** Writes blobs as files, with no conversion and never through a link. */
async function writeFiles(
  objects: Git,
  root: string,
  files: { path: BytePath; mode: number; oid: string }[],
): Promise<void> {
  // Links go last, each with a fresh look at the folders above it: where case is folded, one could replace a folder.
  const ordered = [
    ...files.filter(({ mode }) => mode !== SYMLINK),
    ...files.filter(({ mode }) => mode === SYMLINK),
  ]
  const shared = new Folder(root)
  await readObjects(objects, ordered, ({ path: file, mode }): ObjectSink => {
    const folder = mode === SYMLINK ? new Folder(root) : shared
    folder.make(parentOf(file))
    clear(folder, file)
    if (mode === SYMLINK) return whole((target) => writeLink(target, folder.at(file)))
    const descriptor = fs.openSync(folder.at(file), 'wx')
    return {
      write: (chunk) => fs.appendFileSync(descriptor, chunk),
      end() {
        fs.fchmodSync(descriptor, mode & 0o777)
        fs.closeSync(descriptor)
      },
    }
  })
}

async function writeIndex(git: Git, state: WorktreeState, hash: HashName): Promise<void> {
  const flagged = (...wanted: IndexFlag['flag'][]): BytePath[] =>
    state.flags.filter(({ flag }) => wanted.includes(flag)).map((entry) => entry.path)
  const run = async (args: string[], records: string[]): Promise<void> => {
    if (records.length > 0) await git.run(args, { input: nulSeparated(records) })
  }
  // Removing every entry first makes room for conflict stages, and for a file where a folder was.
  const removals = [...new Set(state.index.map((change) => change.path))].map(
    (file) => `0 ${zeroOid(hash)} 0\t${file}`,
  )
  const entries = state.index
    .filter(({ mode }) => mode !== 0)
    .map((entry) => `${gitMode(entry.mode).toString(8)} ${entry.oid} ${entry.stage}\t${entry.path}`)
  await run(['update-index', '-z', '--index-info'], [...removals, ...entries])
  // Without fresh file times in the index, commands such as `merge --abort` refuse to run.
  if (entries.length > 0) await git.run(['update-index', '-q', '--unmerged', '--refresh'], { accept: [1] })
  const written = new Set(state.files.filter(({ mode }) => mode !== 0).map((file) => file.path))
  const intended = flagged('intent-to-add').filter((file) => written.has(file))
  await run(
    [
      '--literal-pathspecs',
      'add',
      '--intent-to-add',
      '--force',
      '--pathspec-from-file=-',
      '--pathspec-file-nul',
    ],
    intended,
  )
  const indexed = new Set<BytePath>()
  if (state.flags.length > intended.length)
    await git.each(['ls-files', '-z'], '\0', (file) => void indexed.add(file))
  const inIndex = (file: BytePath): boolean => indexed.has(file)
  await run(
    ['update-index', '--assume-unchanged', '-z', '--stdin'],
    flagged('assume-unchanged').filter(inIndex),
  )
  await run(
    ['update-index', '--skip-worktree', '-z', '--stdin'],
    flagged('skip-worktree', 'absent').filter(inIndex),
  )
}

/** Puts the objects of an inner repository, which `source` has as one blob, where `target` keeps its own. */
export async function unpackNested(source: Git, target: Git, { pack }: NestedRepository): Promise<void> {
  const indexer = target.start(['index-pack', '--stdin'])
  indexer.stdout.resume()
  // The indexer ends with the pack's last byte, which may be before the pipe closes. It has the last word.
  const sent = source.pipe(['cat-file', 'blob', pack], indexer.stdin).catch(() => undefined)
  await Promise.all([sent, indexer.done])
}

async function rebuildNested(
  repository: Repository,
  root: string,
  nested: NestedRepository,
  trusted: boolean,
): Promise<void> {
  const folder = new Folder(root)
  // A repository inside a tracked folder shares its files with the outer one.
  if (folder.has(bytes`${nested.path}/.git`)) clear(folder, nested.path)
  folder.make(nested.path)
  const workTree = path.join(root, fromBytePath(nested.path))
  const gitDir = path.join(workTree, '.git')
  const git = withLfs(repository.git.at(gitDir, workTree), false)
  await git
    .with({ env: { GIT_WORK_TREE: undefined } })
    .run(['init', '--quiet', '--template=', `--object-format=${nested.hash}`])
  if (nested.shallow.length > 0) fs.writeFileSync(path.join(gitDir, 'shallow'), linesOf(nested.shallow))
  await unpackNested(repository.home.git, git, nested)
  for (const [name, url] of Object.entries(trusted ? nested.remotes : {}))
    await git.run(['remote', 'add', '--', name, url])
  await changeRefs(git, new Map(Object.entries(nested.refs)))
  await restoreStashes(git, nested.stashes ?? [])
  if (nested.branch) await git.run(['symbolic-ref', 'HEAD', `refs/heads/${nested.branch}`])
  if (nested.head) {
    await git.run(['update-ref', ...(nested.branch ? [] : ['--no-deref']), 'HEAD', nested.head])
    await git.run(['read-tree', '-u', '--reset', nested.head])
  }
  await applyState(repository, { gitDir, workTree, hash: nested.hash }, nested, trusted)
}

/** Where git here converts nothing, CRLF from another machine's checkout would show as a change to every line. */
async function adaptLineEndings(objects: Git, git: Git, root: string, files: FileChange[]): Promise<void> {
  const crlf = files.flatMap(({ path: file, mode, lf }) => (lf ? [{ path: file, mode, oid: lf }] : []))
  if (crlf.length === 0) return
  const paths = crlf.map((file) => file.path)
  const converted = await conversionsOf(git, Config.read(git), paths)
  await writeFiles(
    objects,
    root,
    crlf.filter((file) => !converted.has(file.path)),
  )
}

/** An artifact holds filtered files as git stores them. Where this clone has the filter, it makes them whole again. */
async function smudge(repository: Repository, git: Git, root: string, all: FileChange[]): Promise<void> {
  const files = all.filter(({ oid, cleaned }) => oid === cleaned)
  if (files.length === 0) return
  const index = repository.scratchPath()
  const aside = git.seeing(repository.home.objectsDir).with({ env: { GIT_INDEX_FILE: index } })
  const entries = files.map(({ mode, oid, path: file }) => `${gitMode(mode).toString(8)} ${oid}\t${file}`)
  try {
    await aside.run(['update-index', '-z', '--index-info'], { input: nulSeparated(entries) })
    await aside.run(['checkout-index', '--force', '--all'])
    const folder = new Folder(root)
    for (const { path: file, mode } of files)
      if (folder.stat(file)?.isFile()) fs.chmodSync(folder.at(file), mode & 0o777)
  } catch (error) {
    if (!(error instanceof GitError)) throw error
    repository.log.warn(`A git filter failed, so its files are restored as git stores them. ${error.message}`)
    await writeFiles(repository.home.git, root, files)
  } finally {
    removeFile(index)
  }
}

/**
 * Turns a clean checkout of the state's commit into the state. Only a `trusted` backup brings back
 * config, and those steps of a half-done operation that run commands.
 */
export async function applyState(
  repository: Repository,
  place: { gitDir: string; workTree: string; hash: HashName },
  state: WorktreeState,
  trusted: boolean,
): Promise<void> {
  const { gitDir, workTree, hash } = place
  const absent = state.flags.filter(({ flag }) => flag === 'absent')
  deleteFiles(
    workTree,
    [...state.files.filter(({ mode }) => mode === 0), ...absent].map((file) => file.path),
  )
  await writeFiles(
    repository.home.git,
    workTree,
    state.files.filter(({ mode }) => isBlob(mode)),
  )
  const git = repository.git.at(gitDir, workTree)
  if (!trusted) await adaptLineEndings(repository.home.git, git, workTree, state.files)
  await smudge(repository, git, workTree, state.files)
  await writeIndex(git, state, hash)
  const isOwnState = ({ path: file }: GitFile): boolean =>
    [...OPERATION_STATE, OWN_CONFIG].includes(file.replace(/\/.*/s, ''))
  const gitFiles = trusted
    ? state.gitFiles.filter(isOwnState)
    : await vetOperation(repository, git, gitDir, state.gitFiles)
  await writeFiles(
    repository.home.git,
    gitDir,
    gitFiles.map((file) => ({ ...file, mode: 0o100644 })),
  )
  await restoreOrigHead(git, gitDir, state.gitFiles)
  await changeRefs(git, new Map(Object.entries(state.ownRefs ?? {})))
  for (const nested of state.nested) await rebuildNested(repository, workTree, nested, trusted)
}

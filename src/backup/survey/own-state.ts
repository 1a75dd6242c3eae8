import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import { linesOf, type Git } from '../../git/git.js'
import { REFTABLE_HEAD } from '../../git/layout.js'
import { isOid } from '../../git/objects.js'
import { commitOfStep, filesHolding, OPERATION_REFS, OPERATION_STATE } from '../../git/operation-files.js'
import { commitsInReflog, walkReflogs } from '../../git/reflog.js'
import { readRefs, resolveCommit } from '../../git/refs.js'
import { bytes, toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { listFolder, lstat, readLines, readText } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'

/* What a worktree keeps in its git folder, besides HEAD and the index. */

export const OWN_CONFIG = bytes`config.worktree`

const OWN_REF_PREFIXES = ['refs/worktree/', 'refs/bisect/', 'refs/rewritten/']

const SAVED_REFS = OPERATION_REFS.filter((name) => OPERATION_STATE.includes(name))

export function operationFiles(gitDir: string): BytePath[] {
  const folder = new Folder(gitDir)
  const files: BytePath[] = []
  for (const name of listFolder(gitDir)
    .filter((entry) => OPERATION_STATE.includes(entry))
    .map(toBytePath)) {
    if (folder.isRealFolder(name))
      folder.walk(name, (file, stats) => void (stats.isFile() && files.push(file)))
    else files.push(name)
  }
  return files
}

/** True for a file of a half-done operation that holds commit ids. */
export function namesCommits(file: string): boolean {
  return filesHolding('commits').includes(file)
}

/** The commits that a half-done operation will need to go on or abort. */
export function operationCommits(gitDir: string): string[] {
  const pointers = operationFiles(gitDir).filter(namesCommits)
  return pointers.flatMap((file) => readLines(path.join(gitDir, file))).filter(isOid)
}

/** The lists of the steps that are left, with each commit's id in full: a short one cannot be fetched. */
async function spelledOutSteps(git: Git, gitDir: string): Promise<Map<BytePath, string[]>> {
  const lists = new Map<BytePath, string[]>()
  for (const file of filesHolding('steps').filter((each) => lstat(path.join(gitDir, each))?.isFile())) {
    const lines = fs.readFileSync(path.join(gitDir, file), 'latin1').split('\n')
    const ids = [...new Set(lines.flatMap((line) => commitOfStep(line) ?? []))]
    const input = linesOf(ids.map((id) => `${id}^{commit}`))
    const answers = await git.offline.lines(['cat-file', '--batch-check=%(objectname)'], { input })
    const inFull = new Map(ids.map((id, n) => [id, answers[n] ?? '']))
    const spelledOut = (line: string): string => {
      const id = commitOfStep(line) ?? ''
      const full = inFull.get(id) ?? ''
      return isOid(full) ? line.replace(` ${id}`, ` ${full}`) : line
    }
    lists.set(toBytePath(file), lines.map(spelledOut))
  }
  return lists
}

/** The commits that the steps which are left will apply. */
export async function commitsLeftToApply(git: Git, gitDir: string): Promise<string[]> {
  const lines = [...(await spelledOutSteps(git, gitDir)).values()].flat()
  return lines.flatMap((line) => commitOfStep(line) ?? []).filter(isOid)
}

/** What a backup holds in place of an operation's files, or besides them, so that it can go on in another clone. */
export async function portableOperationFiles(git: Git, gitDir: string): Promise<Map<BytePath, Buffer>> {
  const files = new Map<BytePath, Buffer>()
  for (const [file, lines] of await spelledOutSteps(git, gitDir))
    files.set(file, Buffer.from(lines.join('\n'), 'latin1'))
  // Only ORIG_HEAD says where `git am --abort` goes back to. A rebase keeps that under this name.
  const start =
    lstat(path.join(gitDir, 'rebase-apply', 'applying')) && (await resolveCommit(git, 'ORIG_HEAD'))
  if (start) files.set(bytes`rebase-apply/orig-head`, Buffer.from(`${start}\n`))
  return files
}

export function usesReftable(gitDir: string): boolean {
  return readText(path.join(gitDir, 'HEAD'))?.trim() === REFTABLE_HEAD
}

/** The commits that HEAD has been at. */
export async function formerHeads(git: Git, gitDir: string): Promise<string[]> {
  if (usesReftable(gitDir))
    return (await walkReflogs(git, ['HEAD'], { accept: [128] })).map((entry) => entry.commit)
  return commitsInReflog(readText(path.join(gitDir, 'logs', 'HEAD')))
}

export function isOwnRef(name: string): boolean {
  return SAVED_REFS.includes(name) || OWN_REF_PREFIXES.some((prefix) => name.startsWith(prefix))
}

/** The commits that this worktree's own refs name, by ref. Undefined if there are none. */
export async function readOwnRefs(git: Git, gitDir: string): Promise<Record<string, string> | undefined> {
  const inReftable = usesReftable(gitDir)
  if (!inReftable && !OWN_REF_PREFIXES.some((prefix) => lstat(path.join(gitDir, prefix)))) return undefined
  const names = [...(await readRefs(git, OWN_REF_PREFIXES)).keys(), ...(inReftable ? SAVED_REFS : [])]
  const input = linesOf(names.map((name) => `${name}^{commit}`))
  const answers = await git.offline.lines(['cat-file', '--batch-check=%(objectname)'], { input })
  const found = answers.flatMap((answer, n) => (isOid(answer) ? [[names[n] as string, answer] as const] : []))
  return found.length > 0 ? Object.fromEntries(found) : undefined
}

/** True if `config.worktree` says more than a checkout of ours would write again. */
export function hasOwnConfig(git: Git, gitDir: string): boolean {
  const file = path.join(gitDir, OWN_CONFIG)
  if (!lstat(file)?.isFile()) return false
  const isRoutine = /^(core\.(sparsecheckout(cone)?|bare|worktree)|index\.sparse|submodule\..*)$/
  return Config.read(git, ['--file', file]).entries.some(([key]) => !isRoutine.test(key))
}

import fs from 'node:fs'
import path from 'node:path'
import type { Git } from '../../git/git.js'
import { commonDirOf } from '../../git/layout.js'
import { describeObjects, existingCommits, isOid, readObjects, whole } from '../../git/objects.js'
import { commitOfStep, filesHolding } from '../../git/operation-files.js'
import { changeRefs, shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { parentOf } from '../../system/fs/byte-path.js'
import { makeFolder, readLines, readText } from '../../system/fs/files.js'
import type { Log } from '../../system/log.js'
import { formatSize, grouped } from '../../system/text/text.js'
import type { GitFile } from '../manifest.js'
import { isMail, ruleFor } from '../operation-rules.js'
import { namesCommits } from '../survey/own-state.js'

/* Brings back a half-done operation from an artifact as far as that is safe, and names what is left for the user. */

const MAX_JUDGED_BYTES = 16 * 1024 ** 2
const SHOWN = 100

/** Git cannot go on without these. */
const REQUIRED: Record<string, string[]> = {
  sequencer: ['todo', 'head'],
  'rebase-merge': ['git-rebase-todo', 'head-name', 'onto', 'orig-head'],
  'rebase-apply': ['next', 'last', 'apply-opt', 'orig-head'],
}

/** Each file's lines, as latin1. */
type Texts = Map<string, string[]>

function warnOfLines(log: Log, title: string, lines: string[]): void {
  if (lines.length === 0) return
  log.warn(title)
  for (const line of lines.slice(0, SHOWN)) log.warn(`  ${Buffer.from(line, 'latin1').toString().trim()}`)
  if (lines.length > SHOWN) log.warn(`  and ${grouped(lines.length - SHOWN)} more`)
}

async function readTexts({ home, log }: Repository, files: GitFile[]): Promise<Texts> {
  const wanted = files.filter(({ path: file }) => ruleFor(file) !== 'opaque' || namesCommits(file))
  const objects = await describeObjects(
    home.git,
    wanted.map(({ oid }) => oid),
  )
  const isSmall = ({ oid }: GitFile): boolean => (objects.get(oid)?.size ?? 0) <= MAX_JUDGED_BYTES
  for (const file of wanted.filter((each) => !isSmall(each)))
    log.warn(`.git/${file.path} is not restored, as it is larger than ${formatSize(MAX_JUDGED_BYTES)}.`)
  const texts: Texts = new Map()
  await readObjects(home.git, wanted.filter(isSmall), (file) =>
    whole((content) => {
      const lines = content.toString('latin1').split(/\r?\n/)
      texts.set(
        file.path,
        lines.filter((line) => line !== '' && !line.startsWith('#')),
      )
    }),
  )
  return texts
}

function stepsIn(texts: Texts, folder: string): string[] {
  return filesHolding('steps').flatMap((file) => (parentOf(file) === folder && texts.get(file)) || [])
}

/** The numbers of the first and last mail that `git am` has yet to commit. */
function mailsLeft(texts: Texts): [next: number, last: number] {
  const numberIn = (file: string): number => Number(texts.get(`rebase-apply/${file}`)?.[0])
  return [numberIn('next'), numberIn('last')]
}

/** `folder` is empty for the files at the top of the gitdir. */
function whyBroken(folder: string, files: GitFile[], texts: Texts, here: Set<string>): string | undefined {
  const pointers = files
    .filter((file) => namesCommits(file.path))
    .flatMap((file) => texts.get(file.path) ?? '?')
  const gone = pointers.find((commit) => !here.has(commit))
  if (gone)
    return `it needs the commit ${gone.slice(0, 64)}, which is neither in the artifact nor on the remote`
  if (REQUIRED[folder]?.some((name) => !texts.has(`${folder}/${name}`)))
    return 'the artifact lacks a part of it'
  if (folder !== 'rebase-apply') return undefined
  const [next, last] = mailsLeft(texts)
  const mails = files
    .filter((file) => isMail(file.path))
    .map((file) => Number(path.posix.basename(file.path)))
  const pending = new Set(mails.filter((number) => number > next && number <= last))
  return pending.size === last - next ? undefined : 'the artifact lacks one of its patches'
}

function sayBroken(log: Log, folder: string, why: string, texts: Texts): void {
  log.warn(
    `The half-done operation${folder && ` in .git/${folder}`} cannot go on, because ${why}. Commit the restored changes yourself.`,
  )
  warnOfLines(log, 'These steps were left to do:', stepsIn(texts, folder))
  const [next, last] = mailsLeft(texts)
  if (folder === 'rebase-apply' && next <= last)
    log.warn(`It had stopped at patch ${next} of ${last}. That one and those after it are left to apply.`)
}

/** Writes the lines that are safe and possible, and names the others. */
function writeJudged(log: Log, gitDir: string, file: string, lines: string[], here: Set<string>): void {
  const rule = ruleFor(file) as (line: string) => boolean
  const write = (kept: string[]): void => {
    makeFolder(path.dirname(path.join(gitDir, file)))
    fs.writeFileSync(path.join(gitDir, file), kept.map((line) => `${line}\n`).join(''), 'latin1')
  }
  const [first = ''] = lines
  if (file.endsWith('/head-name')) {
    if (!rule(first))
      log.info(
        `The rebase was of the branch ${shortRefName(first)}. Here it moves no branch, and ends on none.`,
      )
    return write(['detached HEAD'])
  }
  const isToDo = filesHolding('steps').includes(file)
  const lacksCommit = (line: string): boolean => {
    const commit = isToDo ? commitOfStep(line) : undefined
    return commit !== undefined && !here.has(commit)
  }
  const kept = lines.filter((line) => rule(line) && !lacksCommit(line))
  // To git, an empty file of options is an error.
  if (kept.length > 0 || lines.length === 0 || isToDo || file.endsWith('/apply-opt')) write(kept)
  if (file.endsWith('/done')) return
  warnOfLines(
    log,
    `An artifact may not make git run a command or move a ref, so these lines of .git/${file} are left out. If you trust them, do what they say yourself:`,
    lines.filter((line) => !rule(line)),
  )
  warnOfLines(
    log,
    'These steps are left out, because their commits are neither in the artifact nor on the remote:',
    lines.filter((line) => rule(line) && lacksCommit(line)),
  )
}

/** Returns the files that may be written as they are. It writes the others itself. */
export async function vetOperation(
  repository: Repository,
  git: Git,
  gitDir: string,
  all: GitFile[],
): Promise<GitFile[]> {
  const { log } = repository
  const known = all.filter((file) => ruleFor(file.path))
  if (known.length === 0) return []
  const texts = await readTexts(repository, known)
  const named = [...texts].flatMap(([file, lines]) =>
    namesCommits(file) ? lines : lines.flatMap((line) => commitOfStep(line) ?? []),
  )
  const here = await existingCommits(git, named.filter(isOid))
  const opaque: GitFile[][] = []
  for (const folder of new Set(known.map((file): string => parentOf(file.path)))) {
    const files = known.filter((file) => parentOf(file.path) === folder)
    const why = whyBroken(folder, files, texts, here)
    if (why) {
      sayBroken(log, folder, why, texts)
      continue
    }
    opaque.push(files.filter((file) => ruleFor(file.path) === 'opaque'))
    for (const { path: file } of files) {
      const lines = ruleFor(file) === 'opaque' ? undefined : texts.get(file)
      if (lines) writeJudged(log, gitDir, file, lines, here)
    }
    const shallow = new Set(readLines(path.join(commonDirOf(gitDir), 'shallow')))
    if (stepsIn(texts, folder).some((step) => shallow.has(commitOfStep(step) ?? '')))
      log.warn(
        "This clone lacks the parents of commits that are left to apply. Run 'git fetch --unshallow' before you go on.",
      )
  }
  return opaque.flat()
}

/** Without it, `git am --abort` would delete every file. */
export async function restoreOrigHead(git: Git, gitDir: string, files: GitFile[]): Promise<void> {
  const file = files.find((each) => /^rebase-(apply|merge)\/orig-head$/.test(each.path))
  const commit = file && readText(path.join(gitDir, file.path))?.trim()
  if (commit && isOid(commit) && (await existingCommits(git, [commit])).has(commit))
    await changeRefs(git, new Map([['ORIG_HEAD', commit]]))
}

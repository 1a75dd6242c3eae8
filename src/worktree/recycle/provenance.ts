import path from 'node:path'
import type { Git } from '../../git/git.js'
import { readHead } from '../../git/layout.js'
import { eachIndexEntry } from '../../git/listings.js'
import { GITLINK } from '../../git/objects.js'
import { parseReflogLine } from '../../git/reflog.js'
import { bytes, pathToText, type BytePath } from '../../system/fs/byte-path.js'
import { lstat, readLines, readText } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { isTouched } from '../create/sweep.js'
import type { Part } from '../create/untracked.js'
import type { Worktree } from '../registry.js'
import { stampTime, type Build } from '../pristine.js'

/* Whether build output is known to come from the commit that was checked out, and from no other code. */

const PULL_REQUEST_REF = /refs\/(?:pull|merge-requests)\/\d+\//g

/** A file that was changed and changed back has a later ctime too. */
async function touchedFile(root: string, parts: Part[], since: number): Promise<BytePath | undefined> {
  const folder = new Folder(root)
  let touched: BytePath | undefined
  for (const { git, prefix } of parts) {
    await eachIndexEntry(git, [], ({ path: file, mode, skipsWorktree }) => {
      if (touched || mode === GITLINK) return
      const stats = folder.stat(bytes`${prefix}${file}`)
      if (stats ? isTouched(stats, since) : !skipsWorktree) touched = bytes`${prefix}${file}`
    })
  }
  return touched
}

/** A commit that only adds files touches no tracked one. Naming a branch for the same commit brings none. */
async function hasMovedHead(git: Git, gitDir: string, commit: string, since: number): Promise<boolean> {
  const isWritten = (name: string): boolean => (lstat(path.join(gitDir, name))?.ctimeMs ?? 0) > since
  if ((await readHead(git, gitDir)).commit !== commit || isWritten('ORIG_HEAD')) return true
  // Without a reflog, nothing says where it has been.
  if (!isWritten('logs/HEAD')) return isWritten('HEAD')
  return readLines(path.join(gitDir, 'logs', 'HEAD')).some((line) => parseReflogLine(line)?.oid !== commit)
}

/** Its code can reach the files in ways that leave no trace, such as `git archive`. */
function hasFetchedPullRequest(gitDir: string, { refs }: Build): boolean {
  const fetched = readText(path.join(gitDir, 'FETCH_HEAD'))?.match(PULL_REQUEST_REF) ?? []
  return fetched.some((start) => !refs.some((ref) => ref.startsWith(start)))
}

/** `parts` see the worktree and its submodules as they were checked out. */
export async function whyOriginIsUnknown(
  { repository, gitDir, ownerDir, path: folder }: Worktree,
  { commit, build }: { commit: string; build: Build },
  parts: Part[],
): Promise<string | undefined> {
  const since = stampTime(ownerDir)
  if (since > Date.now()) return 'the clock has been set back, so nothing tells which files the job changed'
  if (await hasMovedHead(repository.git.at(gitDir, folder), gitDir, commit, since))
    return "the job has moved HEAD, so the output may be another branch's"
  if (hasFetchedPullRequest(gitDir, build))
    return 'the job has fetched a pull request, so the output may come from its code'
  const touched = await touchedFile(folder, parts, since)
  return (
    touched &&
    `the job has changed ${pathToText(touched)}, so the output may come from other code than the commit's`
  )
}

import fs from 'node:fs'
import path from 'node:path'
import { linesOf } from '../git/git.js'
import { withLockFile } from '../git/lock-files.js'
import { parseReflogLine } from '../git/reflog.js'
import type { Repository } from '../git/repository.js'
import { lstat, makeFolder, readLines, removeFile, writeAtomically } from '../system/fs/files.js'

/*
 * A second reflog of a clone's backups, which outlasts `git reflog expire --expire=now --all`: git
 * expires what is older than a time, and these entries carry the greatest time there is. Its ref
 * lies outside `refs/`, so no `--all` or `--mirror` meets it.
 */

export const SPARE_REF = 'WORKTREE_ACTION_BACKUPS'

const VERSION = 1
const STAMP = 'worktree-action <worktree-action@localhost> 18446744073709551615 +0000'
const MESSAGE = new RegExp(String.raw`^spare ${VERSION} (\d+) (.*)$`)

export interface SpareEntry {
  commit: string
  /** Unix time. */
  time: number
  message: string
}

export function spareLogPath({ commonDir }: Repository): string {
  return path.join(commonDir, 'logs', SPARE_REF)
}

function parse(line: string): SpareEntry | undefined {
  const entry = parseReflogLine(line)
  const [, time, message] = entry?.stamp?.message.match(MESSAGE) ?? []
  return entry && message ? { commit: entry.oid, time: Number(time), message } : undefined
}

/** Newest first. */
export function readSpareLog(repository: Repository): SpareEntry[] {
  return readLines(spareLogPath(repository))
    .flatMap((line) => parse(line) ?? [])
    .reverse()
}

/** Git will not write such a time to a reftable. In a store, an older release's `prune` must be able to free space. */
export async function addToSpareLog(repository: Repository, entry: SpareEntry, empty: string): Promise<void> {
  if (repository.usesReftable || repository.kind === 'store') return
  const ref = path.join(repository.commonDir, SPARE_REF)
  const file = spareLogPath(repository)
  await withLockFile(ref, repository.lockFiles, () => {
    if (!lstat(ref)) writeAtomically(ref, `${empty}\n`)
    makeFolder(path.dirname(file))
    fs.appendFileSync(
      file,
      `${empty} ${entry.commit} ${STAMP}\tspare ${VERSION} ${entry.time} ${entry.message}\n`,
    )
  })
}

export async function dropFromSpareLog(
  repository: Repository,
  goes: (entry: SpareEntry) => boolean,
): Promise<void> {
  const ref = path.join(repository.commonDir, SPARE_REF)
  const file = spareLogPath(repository)
  if (!lstat(file)) return
  await withLockFile(ref, repository.lockFiles, () => {
    const kept = readLines(file).filter((line) => {
      const entry = parse(line)
      return !entry || !goes(entry)
    })
    if (kept.length > 0) writeAtomically(file, linesOf(kept))
    else [file, ref].forEach(removeFile)
  })
}

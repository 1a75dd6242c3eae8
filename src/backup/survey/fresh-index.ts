import fs from 'node:fs'
import path from 'node:path'
import type { BytePath } from '../../system/fs/byte-path.js'
import { isWindows, lstat, readText, removeFile } from '../../system/fs/files.js'
import { Folder } from '../../system/fs/walk.js'
import { sleep } from '../../system/process/cancellation.js'

/*
 * Git compares file times in whole seconds, so it reads every file that was written in the same second
 * as the index: after a checkout, most of them. A mark from the end of our checkout tells more exactly
 * whether any file changed in the rest of that second. If none did, the times can be trusted.
 */

const MARK = 'worktree-action.checked-out'
/** About 20,000 files. With more, looking at each takes longer than reading one second's worth. */
const MAX_INDEX_BYTES = 2 * 1024 ** 2
/** A kernel's file times move on at least every 10 ms. */
const TICK_MS = 10

function identityOf(index: fs.Stats | undefined): string {
  return `${index?.ino} ${index?.size} ${index?.mtimeMs}`
}

/** Call this right after a checkout. The mark is later than every file of it, and no later than any edit. */
export async function markCheckout(gitDir: string, workTree: string): Promise<void> {
  const mark = path.join(gitDir, MARK)
  const index = lstat(path.join(gitDir, 'index'))
  // Git for Windows knows no inodes, so it would miss a file that was swapped for an older one.
  if (isWindows || !index || index.size > MAX_INDEX_BYTES) return
  // Another file system may have another clock, or a coarser one.
  if (index.dev !== lstat(workTree)?.dev) return
  for (let waited = 0; waited <= TICK_MS; waited++) {
    fs.writeFileSync(mark, identityOf(index))
    if (fs.statSync(mark).mtimeMs > index.mtimeMs) return
    await sleep(1)
  }
  removeFile(mark)
}

/**
 * If the index is still our checkout's, copies it to where git trusts all its times. Returns that
 * path, and a test for the files about which git may then be wrong.
 */
export function copyFreshIndex(
  gitDir: string,
  workTree: string,
  scratchPath: () => string,
): { copy: string; isDoubtful: (file: BytePath) => boolean } | undefined {
  const mark = path.join(gitDir, MARK)
  const original = path.join(gitDir, 'index')
  const marked = lstat(mark)
  const index = lstat(original)
  if (!marked || !index || readText(mark) !== identityOf(index)) return undefined
  const nextSecond = Math.floor(index.mtimeMs / 1000) + 1
  const folder = new Folder(workTree)
  const isDoubtful = (file: BytePath): boolean => {
    try {
      const changed = folder.stat(file)?.ctimeMs ?? 0
      return changed >= marked.mtimeMs && changed < nextSecond * 1000
    } catch {
      return true
    }
  }
  let copy: string | undefined
  try {
    copy = scratchPath()
    fs.copyFileSync(original, copy)
    fs.utimesSync(copy, nextSecond, nextSecond)
    if (identityOf(lstat(original)) === identityOf(index)) return { copy, isDoubtful }
  } catch {
    // On a full disk, git reads the files instead.
  }
  if (copy) removeFile(copy)
  return undefined
}

import path from 'node:path'
import { readTail } from '../git/integrity.js'
import { repositoryAt } from '../git/layout.js'
import { Failure } from '../system/errors.js'
import { lstat, readText } from '../system/fs/files.js'

/* A quick look at the few files of a store without which git fails obscurely, or not at all. It starts no process. */

/** Starts the check and repair of a store that git might not open, or might misread. */
export class DamagedStore extends Failure {
  constructor(
    readonly gitDir: string,
    readonly url: string,
  ) {
    super(
      `The store ${gitDir} is damaged, and could not be repaired. Move it away, and the next job makes a new one.`,
    )
  }
}

/** What git accepts in HEAD or a ref's file. */
export function isRefValue(text: string): boolean {
  return /^(([0-9a-f]{40}|[0-9a-f]{64})(\s|$)|ref:\s*refs\/\S+\s*$)/i.test(text)
}

export function configLooksWhole(gitDir: string): boolean {
  const text = readText(path.join(gitDir, 'config')) ?? ''
  return (
    text.endsWith('\n') &&
    [/^\s*store = \d/m, /worktreePruneExpire/i, /^\s*fetch = /m].every((line) => line.test(text))
  )
}

export function endsMidLine(file: string): boolean {
  return lstat(file) !== undefined && readTail(file, 1).toString() !== '\n'
}

/** True for a folder, at a path that we chose for a store, that was one, however little is left of it. */
export function wasStore(gitDir: string): boolean {
  return lstat(path.join(gitDir, 'worktree-action'))?.isDirectory() === true || configLooksWhole(gitDir)
}

export function looksWhole(gitDir: string): boolean {
  return (
    configLooksWhole(gitDir) &&
    isRefValue(readText(path.join(gitDir, 'HEAD')) ?? '') &&
    repositoryAt(gitDir) !== undefined &&
    !['packed-refs', 'shallow'].some((name) => endsMidLine(path.join(gitDir, name)))
  )
}

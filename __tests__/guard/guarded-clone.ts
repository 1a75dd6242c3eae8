import { beforeEach } from '@jest/globals'
import path from 'node:path'
import { readLog } from '../../src/backup/log/format.js'
import { git, localClone, succeeded, w } from '../fixtures.js'

export const identity = {
  GIT_AUTHOR_NAME: 'A',
  GIT_AUTHOR_EMAIL: 'a@example.com',
  GIT_COMMITTER_NAME: 'A',
  GIT_COMMITTER_EMAIL: 'a@example.com',
}

/** More than the guard holds in memory, so that it has to predict. */
export const LARGE = 'precious\n'.repeat(40_000)

/** A new clone for each test, with `core.backupLog` on. */
export let clone: string

export function useClone(options = {}) {
  clone = localClone(options)
  git(clone, 'config', 'core.backupLog', 'true')
}

export const useGuardedClone = () => beforeEach(() => useClone())

export const run = (args, options = {}) =>
  w.cli(clone, ['git', ...args], { ...options, env: { ...identity, ...options.env } })

export const guarded = async (...args) => succeeded(await run(args))

/** The log as [path, old content, new content], after a gc that drops whatever is not anchored. */
export function logged(name) {
  git(clone, 'gc', '-q', '--prune=now')
  const content = (oid) =>
    /^0+$/.test(oid) ? null : w.box.gitBytes(clone, ['cat-file', 'blob', oid]).toString()
  return [...readLog(path.join(clone, '.git', name))].map((entry) => [
    entry.path,
    content(entry.oldOid),
    content(entry.newOid),
  ])
}

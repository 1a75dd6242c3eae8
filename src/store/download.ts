import fs from 'node:fs'
import path from 'node:path'
import { configQuote } from '../git/config.js'
import { linesOf, type Git } from '../git/git.js'
import { makeFolder, readLines, removeFolder } from '../system/files.js'
import { withSlashes } from '../system/paths.js'
import { mergeBoundary } from './shallow.js'
import type { Remote } from '../remote/remote.js'
import type { Repository } from '../git/repository.js'

export interface Download {
  wants: string[]
  /** Tips whose history is here, so that the server can leave it out. */
  haves: string[]
  /** Undefined fetches down to what is here; `Infinity` also lifts the shallow boundary. */
  depth?: number
  /** `none` overrides the filter that a partial clone was made with. */
  filter?: string
}

/** A git folder that shares the repository's objects and config, and nothing else. */
function makeSideRepository(
  repository: Repository,
  folder: string,
  haves: string[],
  shallow: Set<string>,
): Git {
  makeFolder(path.join(folder, 'refs'))
  const write = (name: string, content: string): void => fs.writeFileSync(path.join(folder, name), content)
  const partialClone = repository.config.get('extensions.partialclone')
  write('HEAD', 'ref: refs/heads/none\n')
  write(
    'config',
    `[include]\n\tpath = ${configQuote(withSlashes(path.join(repository.commonDir, 'config')))}\n` +
      `[core]\n\trepositoryformatversion = 1\n\tbare = true\n[extensions]\n\tobjectformat = ${repository.hash}\n` +
      (partialClone ? `\tpartialclone = ${configQuote(partialClone)}\n` : ''),
  )
  write('packed-refs', linesOf(haves.map((oid, n) => `${oid} refs/have/${n}`)))
  if (shallow.size > 0) write('shallow', linesOf(shallow))
  return repository.git.at(folder).with({
    cwd: repository.mainWorktree ?? repository.commonDir,
    env: { GIT_OBJECT_DIRECTORY: path.join(repository.commonDir, 'objects') },
    // A pack arrives whole or not at all, and only a pack's download reports progress.
    config: [
      ['fetch.unpackLimit', '1'],
      ['fetch.writeCommitGraph', 'false'],
      ['fetch.prune', 'false'],
    ],
  })
}

/**
 * Fetches objects by id. Git runs in a side repository, so it holds no lock on the real one and
 * changes no ref, FETCH_HEAD or shallow boundary there. Call this under the `fetch` lock.
 */
export async function download(repository: Repository, remote: Remote, request: Download): Promise<void> {
  const { wants, haves, depth, filter } = request
  const folder = repository.scratchPath()
  const before = repository.shallowCommits()
  const args = [
    'fetch',
    '--progress',
    '--no-tags',
    '--no-recurse-submodules',
    '--no-write-fetch-head',
    '--no-auto-gc',
  ]
  if (depth === Infinity && before.size > 0) args.push('--unshallow')
  else args.push(depth && depth < Infinity ? `--depth=${depth}` : '--update-shallow')
  if (filter) args.push(filter === 'none' ? '--no-filter' : `--filter=${filter}`)
  try {
    const git = makeSideRepository(repository, folder, haves, before)
    await remote.transfer(
      git,
      [...args, '--refmap=', '--stdin', '--', remote.target],
      linesOf(new Set(wants)),
    )
    await mergeBoundary(repository, before, new Set(readLines(path.join(folder, 'shallow'))))
  } finally {
    removeFolder(folder)
  }
}

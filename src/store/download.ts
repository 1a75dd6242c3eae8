import fs from 'node:fs'
import path from 'node:path'
import { ConfigFile } from '../git/config-file.js'
import { linesOf, type Git } from '../git/git.js'
import { mergeOverlay } from '../git/overlay.js'
import { packFolder, packsIn, sizeOfPacks } from '../git/packs.js'
import type { Holding, Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { listFolder, makeFolder, readLines, removeFolder } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'
import { changeBoundary, outsideHistory } from './shallow.js'

/* The one `git fetch`: it brings objects by id, and changes no ref. */

export interface Download {
  wants: string[]
  /** Tips whose history is here, so that the server can leave it out. */
  haves: string[]
  /** Undefined fetches down to what is here; `Infinity` also lifts the shallow boundary. */
  depth?: number
  /** `none` overrides the filter that a partial clone was made with. */
  filter?: string
}

let downloaded = 0

/** The size of the packs that this process has fetched. */
export function downloadedBytes(): number {
  return downloaded
}

export function countDownload(packs: string[]): void {
  downloaded += sizeOfPacks(packs)
}

export function hasObjects({ objectsDir }: Repository): boolean {
  return (
    packsIn(packFolder(objectsDir)).length > 0 || listFolder(objectsDir).some((name) => name.length === 2)
  )
}

/** A git folder that shares the repository's config, and has no refs but `haves`. */
async function makeSideRepository(
  repository: Repository,
  folder: string,
  haves: string[],
  shallow: Set<string>,
): Promise<Git> {
  makeFolder(path.join(folder, 'refs'))
  const write = (name: string, content: string): void => fs.writeFileSync(path.join(folder, name), content)
  const partialClone = repository.config.get('extensions.partialclone')
  write('HEAD', 'ref: refs/heads/none\n')
  await ConfigFile.of(folder).set([
    ['include.path', withSlashes(path.join(repository.commonDir, 'config'))],
    ['core.repositoryformatversion', '1'],
    ['core.bare', 'true'],
    ['extensions.objectformat', repository.hash],
    ...(partialClone ? [['extensions.partialclone', partialClone] as const] : []),
  ])
  write('packed-refs', linesOf(haves.map((oid, n) => `${oid} refs/have/${n}`)))
  if (shallow.size > 0) write('shallow', linesOf(shallow))
  return repository.git.at(folder).with({
    cwd: repository.mainWorktree ?? repository.commonDir,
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
 * changes no ref, FETCH_HEAD or shallow boundary there.
 * After the first download into a store, it returns the packs, which hold just what was asked for.
 */
export async function download(
  repository: Holding<'fetch'>,
  remote: Remote,
  request: Download,
): Promise<string[]> {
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
    const isFirst = repository.kind === 'store' && !hasObjects(repository)
    const objectsDir = isFirst ? makeFolder(path.join(folder, 'objects')) : repository.objectsDir
    const packsBefore = new Set(packsIn(packFolder(objectsDir)))
    const side = await makeSideRepository(repository, folder, haves, before)
    const git = side.with({
      env: { GIT_OBJECT_DIRECTORY: objectsDir },
    })
    await remote.transfer(
      git,
      [...args, '--refmap=', '--stdin', '--', remote.target],
      linesOf(new Set(wants)),
    )
    const fetched = packsIn(packFolder(objectsDir)).filter((pack) => !packsBefore.has(pack))
    countDownload(fetched)
    const packs = isFirst ? fetched.map((pack) => path.basename(pack)) : []
    const after = new Set(readLines(path.join(folder, 'shallow')))
    const added = [...after].filter((commit) => !before.has(commit))
    await changeBoundary(repository, {
      added: before.size > 0 ? await outsideHistory(repository, added) : added,
      lifted: [...before].filter((commit) => !after.has(commit)),
    })
    if (isFirst) mergeOverlay(objectsDir, repository.objectsDir)
    return packs.map((name) => path.join(packFolder(repository.objectsDir), name))
  } finally {
    removeFolder(folder)
  }
}

import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../git/config.js'
import { Git, linesOf } from '../git/git.js'
import { existingCommits } from '../git/objects.js'
import { writePack } from '../git/packs.js'
import { readRefs } from '../git/refs.js'
import type { Store } from '../git/repository.js'
import { messageOf } from '../system/errors.js'
import { readLines, removeFolder } from '../system/fs/files.js'
import { cancellation } from '../system/process/cancellation.js'
import { fillFromCache } from './cache-entry.js'
import { hasObjects } from './download.js'
import { KEEP_REF_PREFIX, keepRefsAmong } from './keep-refs.js'

/* Reading from a store that cannot be written. */

/** Not a `Store`: nothing is to lock it, or to take what we may not read for damage. */
interface ReadOnly {
  git: Git
  gitDir: string
}

interface Wanted {
  commits: string[]
  depth: number
}

/** The wanted commits, or else the one that was wanted last, from which a fetch has little to add. */
async function commitsToCopy(from: ReadOnly, wanted: string[]): Promise<string[]> {
  const there = await existingCommits(from.git, wanted)
  if (there.size > 0) return [...there]
  const keepRefs = keepRefsAmong(await readRefs(from.git, [KEEP_REF_PREFIX]))
  return keepRefs
    .sort((a, b) => b.wanted - a.wanted)
    .slice(0, 1)
    .map(({ commit }) => commit)
}

async function copyCommits(from: ReadOnly, store: Store, wanted: Wanted, folder: string): Promise<void> {
  const commits = await commitsToCopy(from, wanted.commits)
  if (commits.length === 0) return
  const history = (): Promise<string[]> =>
    from.git.lines(['rev-list', '--stdin'], { input: linesOf(commits) })
  const theirs = new Set(readLines(path.join(from.gitDir, 'shallow')))
  const shallow = wanted.depth === 1 ? commits : (await history()).filter((commit) => theirs.has(commit))
  const request = { revisions: commits, cuts: new Set(shallow), mayLack: false, scratch: store.scratchPath() }
  const pack = await writePack(
    { git: new Git().at(store.commonDir), objectsDir: path.join(from.gitDir, 'objects') },
    folder,
    request,
  )
  if (!pack) return
  // Whoever can write there could have changed an object, so each is hashed again.
  await new Git().at(store.commonDir).run(['index-pack', '--verify', `${pack}.pack`])
  await fillFromCache(
    store,
    { hash: store.hash, refs: {}, commits, shallow, partial: false, isEverything: false },
    folder,
  )
}

/** Copies commits from the store at `gitDir` into one that has no objects yet. Any trouble costs only a fetch. */
export async function fillFromReadOnly(store: Store, gitDir: string, wanted: Wanted): Promise<void> {
  const isOpen = fs.existsSync(path.join(gitDir, 'objects', 'pack'))
  if (!isOpen || hasObjects(store) || store.isPartial) return
  const folder = store.scratchPath()
  try {
    const git = new Git().at(gitDir).offline.unreplaced
    const { hash, isPartial } = Config.read(git)
    if (hash === store.hash && !isPartial) await copyCommits({ git, gitDir }, store, wanted, folder)
  } catch (error) {
    cancellation.throwIfAborted()
    store.log.info(`Nothing was read from ${path.dirname(gitDir)}. ${messageOf(error)}`)
  } finally {
    removeFolder(folder)
  }
}

import path from 'node:path'
import { GitError } from '../../git/failure.js'
import type { Git } from '../../git/git.js'
import { eachTreeEntry } from '../../git/listings.js'
import type { Repository } from '../../git/repository.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import { isWindows, lstat, moveAcrossMounts } from '../../system/fs/files.js'
import { checkoutSettings, PRISTINE_INDEX, readStamp, stampTime } from '../pristine.js'
import type { CheckoutOptions } from './check-out.js'
import type { Kept } from './kept.js'
import { holdsOnly, sweep } from './sweep.js'

/*
 * The one way to take over files that a job left, be they a kept worktree, recycled files, a dead job's
 * leftovers, another tool's clone or this job's earlier checkout. They have been backed up. A tracked file
 * stays only if we checked it out, nothing has touched it since, and all that shaped it is the same now.
 * The rest goes, and `fill` has git write what is missing or has another blob.
 */

export interface Leftovers {
  folder: string
  /** Holds the stamp and the index from the time of their checkout, if we made that. */
  stampDir: string
  /** What is to stay though it is not tracked. */
  spared: BytePath[]
  /** Submodules that are checked out again, and whose build is to go on. */
  submodules: BytePath[]
}

export interface Wanted {
  repository: Repository
  commit?: string
  options: CheckoutOptions
}

/** Git rewrites only files whose blob differs, and these decide how the others are written. */
export const CONVERSION_RULES = [':(glob)**/.gitattributes', '.lfsconfig']

export async function readTracked(git: Git, index: string): Promise<Set<BytePath>> {
  const tracked = new Set<BytePath>()
  await git
    .with({ env: { GIT_INDEX_FILE: index } })
    .each(['ls-files', '-z'], '\0', (file) => tracked.add(file))
  return tracked
}

/** Git that may download the trees of the wanted commit. */
function gitOf({ repository, options }: Wanted): Git {
  return repository.git.with(options.credentials.gitSettings(options.remote?.url))
}

/**
 * Has a partial clone download the trees of the wanted commit. Backups read them without credentials:
 * that of the files which are in the way, and that of this worktree, should its checkout be killed.
 */
export async function fetchTrees(wanted: Wanted): Promise<void> {
  const { repository, commit, options } = wanted
  if (!commit || !options.remote || !repository.isPartial) return
  await options.remote.withRetries(() => eachTreeEntry(gitOf(wanted), ['-r', '-d', commit], () => undefined))
}

/** Those of `paths` that are submodules in the wanted commit. */
export async function submodulesAmong(wanted: Wanted, paths: BytePath[]): Promise<BytePath[]> {
  if (!wanted.commit || paths.length === 0) return []
  const found = new Set<BytePath>()
  await eachTreeEntry(gitOf(wanted), ['-r', '-d', wanted.commit], (entry) => {
    if (entry.type === 'commit') found.add(entry.path)
  })
  return paths.filter((file) => found.has(file))
}

/** The files that we checked out, if the wanted checkout writes their blobs in the same way. */
async function knownFiles(stampDir: string, wanted: Wanted): Promise<Set<BytePath> | undefined> {
  const { repository, commit, options } = wanted
  if (!commit || !options.checkout) return undefined
  if (readStamp(stampDir)?.settings !== checkoutSettings(repository, options)) return undefined
  const index = path.join(stampDir, PRISTINE_INDEX)
  const git = gitOf(wanted).with({ env: { GIT_INDEX_FILE: index } })
  try {
    const [hasSameRules, tracked] = await Promise.all([
      git.test(['diff-index', '--cached', '--quiet', commit, '--', ...CONVERSION_RULES]),
      readTracked(git, index),
    ])
    return hasSameRules && tracked.size > 0 ? tracked : undefined
  } catch (error) {
    if (error instanceof GitError) return undefined
    throw error
  }
}

/**
 * Git compares ctimes in whole seconds. If the stamp is of a later second than the files, as that of recycled files
 * mostly is, git's checkout writes each file again that has been touched since, and we need not look at them too.
 */
function gitSeesEveryTouch({ stampDir, spared, submodules }: Leftovers, { options }: Wanted): boolean {
  // Files beside build output are refreshed first, and git does not look outside sparse patterns.
  if (isWindows || options.sparse || spared.length + submodules.length > 0) return false
  const stamped = stampTime(stampDir)
  const written = lstat(path.join(stampDir, PRISTINE_INDEX))?.mtimeMs ?? Infinity
  const isRounded = stamped % 1000 === 0
  return !isRounded && Math.floor(stamped / 1000) > Math.floor(written / 1000)
}

/** Removes all from the folder that the wanted checkout might not write just so, and that is not spared. */
export async function keepWhatMatches(leftovers: Leftovers, wanted: Wanted): Promise<Kept> {
  const { folder, stampDir, spared, submodules } = leftovers
  const tracked = await knownFiles(stampDir, wanted)
  if (!tracked) sweep(folder, { tracked: new Set(), submodules, spared, since: 0 })
  else if (!gitSeesEveryTouch(leftovers, wanted) || !holdsOnly(folder, tracked))
    sweep(folder, { tracked, submodules, spared, since: stampTime(stampDir) })
  if (!tracked) return { submodules, spared }
  const index = wanted.repository.scratchPath()
  moveAcrossMounts(path.join(stampDir, PRISTINE_INDEX), index)
  return { index, submodules, spared }
}

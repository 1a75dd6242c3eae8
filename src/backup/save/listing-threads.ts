import { createRequire } from 'node:module'
import type * as Threads from 'node:worker_threads'
import type { BytePath } from '../../system/byte-path.js'
import { cores, inBatches } from '../../system/concurrency.js'
import { Folder } from '../../system/walk.js'
import { listFiles, type ListedFile, type ListingRules } from './listing.js'

/* Listing many files on every core. A helper thread runs this program again, with a mark. */

const HELPER_MARK = '--list-new-files'
/** A helper starts in the time that listing about half as many takes. */
const FILES_PER_HELPER = 5000
/** Each takes 40 MB. */
const MAX_HELPERS = 3
const BATCH = 100

interface Work {
  root: string
  batches: BytePath[][]
  rules: ListingRules
  /** The number of the next batch that nobody has taken, shared by all threads. */
  next: Int32Array
}

type Share = Map<number, ListedFile[]>

/** Not imported, as most steps would load it for nothing. */
const threads = (): typeof Threads => createRequire(process.execPath)('node:worker_threads') as typeof Threads

function doShare({ root, batches, rules, next }: Work): Share {
  const [folder, share] = [new Folder(root), new Map<number, ListedFile[]>()]
  for (let n; (n = Atomics.add(next, 0, 1)) < batches.length;)
    share.set(n, listFiles(folder, batches[n] ?? [], rules))
  return share
}

export function isListingHelper(): boolean {
  return process.argv[2] === HELPER_MARK
}

export function helpListing(): void {
  const thread = threads()
  thread.parentPort?.postMessage(doShare(thread.workerData as Work))
}

/** If it fails, its files are not listed, and so are saved. */
function startHelper(work: Work): Promise<Share> {
  return new Promise<Share>((resolve, reject) => {
    new (threads().Worker)(process.argv[1] ?? '', { argv: [HELPER_MARK], workerData: work })
      .on('message', resolve)
      .on('error', reject)
      .on('exit', reject)
  }).catch((): Share => new Map())
}

/** `listFiles`, with the same result. */
export async function listOnAllCores(
  root: string,
  paths: BytePath[],
  rules: ListingRules,
): Promise<ListedFile[]> {
  const work = {
    root,
    batches: inBatches(paths, BATCH),
    rules,
    next: new Int32Array(new SharedArrayBuffer(4)),
  }
  const count = Math.min(Math.floor(paths.length / FILES_PER_HELPER), cores - 1, MAX_HELPERS)
  const helpers = Array.from({ length: count }, () => startHelper(work))
  const done = doShare(work)
  for (const helper of helpers)
    if (done.size < work.batches.length) for (const [n, files] of await helper) done.set(n, files)
  return work.batches.flatMap((_, n) => done.get(n) ?? [])
}

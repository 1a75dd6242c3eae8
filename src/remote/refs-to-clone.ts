import type { Repository } from '../git/repository.js'
import { readText, removeFile } from '../system/fs/files.js'
import type { RefListing, Remote } from './remote.js'

/*
 * What `git clone` asks a server for: its branches, its tags and the branch that HEAD names. `git ls-remote`
 * gives the last only with every other ref, and the pull requests of a busy repository take megabytes.
 */

/** A fetch that asks for those refs, and then excludes them all. Its packet trace has the server's answer. */
const ASK_ONLY = [
  'HEAD*:refs/head/HEAD*',
  'refs/heads/*:refs/heads/*',
  'refs/tags/*:refs/tags/*',
  '^HEAD*',
  '^refs/*',
]
const ANSWER = /packet: +fetch< ([0-9a-f]{40,64}) (\S+)(.*)$/gm

/** Undefined unless the trace is a plain answer of protocol 2 that names HEAD's branch. */
export function listingInTrace(trace: string): RefListing | undefined {
  const listing: RefListing = { refs: new Map(), peeled: new Map(), complete: false }
  for (const [line, oid = '', name = '', attributes = ''] of trace.matchAll(ANSWER)) {
    // The trace escapes bytes outside ASCII in a way that cannot be undone.
    if (line.includes('\\')) return undefined
    const peeled = / peeled:(\S+)/.exec(attributes)?.[1]
    if (name === 'HEAD') listing.defaultBranch = / symref-target:(\S+)/.exec(attributes)?.[1]
    if (peeled) listing.peeled.set(name, peeled)
    listing.refs.set(name, oid)
  }
  return listing.defaultBranch && listing.refs.has(listing.defaultBranch) ? listing : undefined
}

/** Nothing in `repository` changes. */
export async function listRefsToClone(remote: Remote, repository: Repository): Promise<RefListing> {
  const trace = repository.scratchPath()
  const git = repository.git.with({ env: { GIT_TRACE_PACKET: trace } })
  const options = [
    '--progress',
    '--dry-run',
    '--no-tags',
    '--no-prune',
    '--no-recurse-submodules',
    '--no-auto-gc',
  ]
  try {
    await remote.transfer(git, ['fetch', ...options, '--', remote.target, ...ASK_ONLY])
    return (remote.listing = listingInTrace(readText(trace) ?? '') ?? (await remote.list(true)))
  } finally {
    removeFile(trace)
  }
}

import path from 'node:path'
import { linesOf, type Git } from '../../git/git.js'
import { transfer } from '../../git/network.js'
import { readObjects, whole } from '../../git/objects.js'
import { walkReflogs } from '../../git/reflog.js'
import { readCommitRefs } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { addKnownRefs, FROM_REMOTE } from '../../repository/known-refs.js'
import { readLines } from '../../system/fs/files.js'
import { cancellation } from '../../system/process/cancellation.js'
import { STASH, type SavedRef } from '../manifest.js'
import type { SafeCommits } from './commits.js'
import type { ObjectWriter } from './object-writer.js'

/* The branches, tags and stashes that the remote lacks. */

const NOT_THE_JOBS = /^refs\/(remotes|prefetch|worktree|bisect|rewritten)\/|^refs\/stash$/
const ASK_SECONDS = 10

export interface RefSelection {
  /** True for a ref that another backup holds, or is about to. */
  isElsewhere: (name: string, oid: string) => boolean
  /** Narrows it to the stashes made since this Unix time. */
  onlyStashesSince?: number
  /** The job is this one, so that its own config and credentials may be used to ask its remote. */
  mayAskRemote: boolean
}

export interface LocalRef extends SavedRef {
  oid: string
}

/** The refs that lead to a commit, without our own. */
export async function listRefs(git: Git): Promise<LocalRef[]> {
  const refs = await readCommitRefs(git.offline.unreplaced)
  return refs.filter(({ name }) => !name.startsWith('refs/worktree-action/'))
}

/** The oldest first. */
export async function listStashes(git: Git, since = 0): Promise<LocalRef[]> {
  return (await walkReflogs(git.unreplaced, [STASH]))
    .filter(({ committedAt }) => committedAt >= since)
    .map(({ commit, message }) => ({ name: STASH, oid: commit, commit, message }))
    .reverse()
}

/** Git keeps no record of which tags it fetched or pushed, beyond the last fetch. Returns lines as `ls-remote` prints them. */
async function remoteTags({ git, commonDir }: Repository, mayAsk: boolean): Promise<Set<string>> {
  const tags = new Set<string>()
  for (const line of readLines(path.join(commonDir, 'FETCH_HEAD'))) {
    const [, oid, name] = /^(\w+)\t.*\ttag '(.*)' of /.exec(line) ?? []
    if (name) tags.add(`${oid}\trefs/tags/${name}`)
  }
  if (!mayAsk) return tags
  const silent = git.with({ env: { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' } })
  const listing = await transfer(silent, ['ls-remote', '--tags', 'origin'], {
    silenceSeconds: ASK_SECONDS,
  }).catch(() => {
    cancellation.throwIfAborted()
    return ''
  })
  return new Set([...tags, ...listing.split('\n')])
}

/** The refs that were made here and not pushed. A branch counts only if it has commits of its own. */
export async function unpushedRefs(
  repository: Repository,
  safe: SafeCommits,
  { isElsewhere, mayAskRemote, onlyStashesSince }: RefSelection,
): Promise<LocalRef[]> {
  const { git } = repository
  if (onlyStashesSince !== undefined) return listStashes(git, onlyStashesSince)
  const all = await listRefs(git)
  const stashes = all.some(({ name }) => name === STASH) ? await listStashes(git) : []
  const made = [...all.filter(({ name }) => !NOT_THE_JOBS.test(name)), ...stashes].filter(
    ({ name, oid }) => !isElsewhere(name, oid),
  )
  const isTag = ({ name }: LocalRef): boolean => name.startsWith('refs/tags/')
  const pushed = made.some(isTag) ? await remoteTags(repository, mayAskRemote) : new Set<string>()
  const isPushed = (ref: LocalRef): boolean => pushed.has(`${ref.oid}\t${ref.name}`)
  if (repository.kind === 'job')
    addKnownRefs(
      repository.entry,
      made.filter(isPushed).map(({ oid, name }) => ({ oid, name, by: FROM_REMOTE })),
    )
  const known = new Set([...safe.commits, ...made.filter(isPushed).map((ref) => ref.commit)])
  const tips = made.filter((ref) => !isTag(ref) && !known.has(ref.commit)).map((ref) => ref.commit)
  const input = linesOf([...tips, ...[...known].map((commit) => `^${commit}`)])
  const args = ['rev-list', '--ignore-missing', '--stdin', '--not', ...safe.refs]
  const own = new Set(tips.length > 0 ? await git.lines(args, { input }) : [])
  return made.filter((ref) => (isTag(ref) ? !isPushed(ref) : own.has(ref.commit)))
}

/** A commit cannot refer to a tag object, so the backup holds its text. */
export async function saveRefs(git: Git, writer: ObjectWriter, refs: LocalRef[]): Promise<SavedRef[]> {
  const annotated = refs.filter(({ oid, commit }) => oid !== commit).map(({ oid }) => oid)
  const texts = new Map<string, Buffer>()
  await readObjects(git, annotated, (oid) => whole((text) => texts.set(oid, text)))
  const saved: SavedRef[] = []
  for (const { oid, ...ref } of refs) {
    const text = texts.get(oid)
    saved.push(text ? { ...ref, tag: await writer.addBlob(text) } : ref)
  }
  return saved
}

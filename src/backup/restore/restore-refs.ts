import type { Git } from '../../git/git.js'
import { changeRefs, readRefs, shortRefName } from '../../git/refs.js'
import type { Repository } from '../../git/repository.js'
import { ancestorsOf } from '../../system/fs/byte-path.js'
import { plural } from '../../system/text/text.js'
import { STASH, type SavedRef } from '../manifest.js'
import { listStashes } from '../save/unpushed-refs.js'

/** A repository, or one inside its worktree. */
type Target = Pick<Repository, 'git' | 'home' | 'log'>

async function objectFor({ git, home }: Target, { commit, tag }: SavedRef): Promise<string> {
  if (!tag) return commit
  const { stdout: text } = await home.git.run(['cat-file', 'blob', tag])
  return git.text(['mktag', '--no-strict'], { input: text })
}

function describeRef(name: string): string {
  if (name.startsWith('refs/heads/')) return `the branch ${shortRefName(name)}`
  return name.startsWith('refs/tags/') ? `the tag ${shortRefName(name)}` : name
}

/** Adds the stashes that the list lacks, the oldest first. */
export async function restoreStashes(git: Git, stashes: SavedRef[]): Promise<void> {
  if (stashes.length === 0) return
  const listed = new Set((await listStashes(git)).map((stash) => stash.commit))
  const env = { GIT_COMMITTER_NAME: 'worktree-action', GIT_COMMITTER_EMAIL: 'worktree-action@localhost' }
  for (const { commit, message } of stashes.filter((stash) => !listed.has(stash.commit)))
    await git.with({ env }).run(['update-ref', '--create-reflog', '-m', message || 'restored', STASH, commit])
}

/**
 * Brings back a backup's branches, tags and stashes. It moves no ref that exists. An artifact does not get
 * to name refs, so its own go below `restored/`.
 */
export async function restoreRefs(repository: Target, refs: SavedRef[], trusted: boolean): Promise<void> {
  const { git, log } = repository
  if (refs.length === 0) return
  const stashes = refs.filter(({ name }) => name === STASH)
  await restoreStashes(git, stashes)
  const existing = await readRefs(git, ['refs/'])
  const folders = new Set([...existing.keys()].flatMap(ancestorsOf))
  const isFree = (name: string): boolean =>
    !folders.has(name) && ![name, ...ancestorsOf(name)].some((each) => existing.has(each))
  const updates = new Map<string, string>()
  for (const ref of refs.filter(({ name }) => name !== STASH)) {
    const oid = await objectFor(repository, ref)
    const aside = ref.name.replace(/^refs\/(heads\/|tags\/)?/, (start, kind?: string) =>
      kind ? `${start}restored/` : 'refs/restored/',
    )
    const names = trusted ? [ref.name, aside] : [aside]
    if ([ref.name, aside].some((name) => existing.get(name) === oid)) continue
    const name = names.find(isFree)
    if (name) updates.set(name, oid)
    else log.warn(`${ref.name} was not restored, as its name is taken. It was at ${ref.commit}.`)
  }
  await changeRefs(git, updates)
  const restored = [
    ...[...updates.keys()].slice(0, 20).map(describeRef),
    ...(stashes.length > 0 ? [`${plural(stashes.length, 'stash', 'stashes')} (see 'git stash list')`] : []),
  ]
  if (restored.length > 0) log.info(`Restored ${restored.join(', ')}${updates.size > 20 ? ' and more' : ''}`)
}

import { linesOf, type Git } from './git.js'

/** The rules of git-check-ref-format, plus no leading dash, so that a name is never an option. */
export function isValidRefName(name: string): boolean {
  return (
    name !== '@' &&
    !/^-|[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\.$/.test(name) &&
    name.split('/').every((part) => part !== '' && !part.startsWith('.') && !part.endsWith('.lock'))
  )
}

export function isValidBranchName(name: string): boolean {
  return name !== 'HEAD' && isValidRefName(name)
}

/** `main` for `refs/heads/main`, `v1` for `refs/tags/v1`, `pull/7/head` for `refs/pull/7/head`. */
export function shortRefName(ref: string): string {
  return ref.replace(/^refs\/(heads\/|tags\/|remotes\/)?/, '')
}

/** The name, the id and these further fields of each ref that is not symbolic. */
async function forEachRef(
  git: Git,
  patterns: string[],
  fields: string[] = [],
): Promise<[string, string, ...string[]][]> {
  const format = ['symref', 'refname', 'objectname', ...fields].map((field) => `%(${field})`).join(' ')
  const lines = await git.lines(['for-each-ref', `--format=${format}`, ...patterns])
  return lines
    .filter((line) => line.startsWith(' '))
    .map((line) => line.slice(1).split(' ') as [string, string])
}

export interface CommitRef {
  name: string
  oid: string
  /** The same as `oid`, unless it is an annotated tag. */
  commit: string
}

/** The refs that lead to a commit. This reads each one's object, which `readRefs` does not. */
export async function readCommitRefs(git: Git): Promise<CommitRef[]> {
  const refs = await forEachRef(git, [], ['objecttype', '*objectname', '*objecttype'])
  return refs.flatMap(([name, oid, type, target, targetType]) =>
    (targetType || type) === 'commit' ? { name, oid, commit: target || oid } : [],
  )
}

/** Full name to object id, for the refs that match a pattern or lie below it. Symbolic refs are left out. */
export async function readRefs(git: Git, patterns: string[]): Promise<Map<string, string>> {
  return new Map((await forEachRef(git, patterns)).map(([name, oid]) => [name, oid]))
}

/** Deletions go first and apart: git will not replace `a` with `a/b` in one transaction. */
export async function changeRefs(
  git: Git,
  updates: Map<string, string>,
  deletions: string[] = [],
): Promise<void> {
  const transactions = [
    deletions.map((ref) => `delete ${ref}`),
    [...updates].map(([ref, oid]) => `update ${ref} ${oid}`),
  ]
  for (const commands of transactions.filter((list) => list.length > 0)) {
    await git.run(['update-ref', '--no-deref', '-m', 'worktree-action', '--stdin'], {
      input: linesOf(commands),
    })
  }
}

/** The commit that a revision names here, if any. */
export async function resolveCommit(git: Git, revision: string): Promise<string | undefined> {
  const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`]
  return (await git.text(args, { accept: [1, 128] })) || undefined
}

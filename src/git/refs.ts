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

/** Full name to object id, for the refs at or below the prefixes. Symbolic refs are left out. */
export async function readRefs(git: Git, prefixes: string[]): Promise<Map<string, string>> {
  const refs = new Map<string, string>()
  for (const line of await git.lines([
    'for-each-ref',
    '--format=%(objectname) %(refname) %(symref)',
    ...prefixes,
  ])) {
    const [oid = '', name = '', target] = line.split(' ')
    if (!target) refs.set(name, oid)
  }
  return refs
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

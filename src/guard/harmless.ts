/* The git commands that are known to destroy nothing. The shim starts Node for every other. */

/** Both are lists of shell patterns. */
interface Conditions {
  /** One must fit `<first argument>:<number of arguments>`. */
  only?: string[]
  /** None may fit any argument. */
  unless?: string[]
}

/** These only read, add, or collect what nothing refers to. */
const ALWAYS =
  `annotate backfill backup-log blame cat-file check-attr check-ignore check-mailmap check-ref-format
  cherry clone column commit-graph commit-tree count-objects credential credential-cache credential-store describe
  diff diff-files diff-index diff-pairs diff-tree fmt-merge-msg for-each-ref fsck gc get-tar-commit-id grep
  hash-object help index-pack init last-modified log ls-files ls-remote ls-tree maintenance merge-base merge-tree
  mktag mktree multi-pack-index name-rev pack-objects pack-refs patch-id prune prune-packed push range-diff repack
  repo request-pull rev-list rev-parse shortlog show show-branch show-index show-ref status stripspace
  unpack-objects update-server-info upload-archive upload-pack var verify-commit verify-pack verify-tag version
  whatchanged write-tree`.split(/\s+/)

const short = (letters: string): string[] => [`-[${letters}]*`, `-[!-]*[${letters}]*`]
const subcommands = (...names: string[]): string[] => names.map((name) => `${name}:*`)

export const HARMLESS = new Map<string, Conditions>([
  ...ALWAYS.map((name): [string, Conditions] => [name, {}]),
  [
    'apply',
    { only: subcommands('--check', '--stat', '--numstat'), unless: ['--ap*', '--no-*', '--keep-backup'] },
  ],
  ['archive', { unless: ['-o*'] }],
  ['bisect', { only: subcommands('log', 'terms') }],
  ['branch', { unless: ['--d*', '--forc*', ...short('dDMCf')] }],
  ['bundle', { only: subcommands('verify', 'list-heads') }],
  ['checkout', { only: ['-b:2'] }],
  ['clean', { only: subcommands('-n', '-n[dxX]*', '--dry-run'), unless: ['--no-d*'] }],
  ['config', { unless: ['-e', '--ed*', 'edit'] }],
  ['format-patch', { only: subcommands('--stdout') }],
  ['interpret-trailers', { unless: ['--in*'] }],
  ['lfs', { only: subcommands('env', 'fetch', 'install', 'ls-files', 'push', 'status', 'version') }],
  ['mv', { unless: ['--f*', ...short('f')] }],
  ['notes', { only: [':0', ...subcommands('list', 'show')] }],
  ['reflog', { unless: ['expire', 'delete', 'drop'] }],
  ['remote', { unless: ['remove', 'rm', 'prune', 'update'] }],
  ['reset', { only: subcommands('--soft'), unless: ['--[hmk]*'] }],
  ['sparse-checkout', { only: subcommands('list', 'check-rules') }],
  ['stash', { only: subcommands('list', 'show', 'create', 'store') }],
  ['submodule', { only: [':0', ...subcommands('status', 'summary', 'init', 'sync')] }],
  ['switch', { only: ['-c:2'] }],
  ['symbolic-ref', { unless: ['--d*', ...short('d')] }],
  ['tag', { unless: ['--d*', '--forc*', ...short('df')] }],
  ['worktree', { only: subcommands('list') }],
])

/** With this, a command that otherwise only prints writes over a file. */
export const WRITES_FILE = ['--output', '--output=*']

function fits(patterns: string[], text: string): boolean {
  return new RegExp(`^(${patterns.join('|').replaceAll('*', '.*').replaceAll('[!', '[^')})$`, 's').test(text)
}

export function isHarmless(command: string, args: string[]): boolean {
  const conditions = HARMLESS.get(command)
  if (!conditions) return command === ''
  const { only = ['*'], unless = [] } = conditions
  const dangerous = [...unless, ...WRITES_FILE]
  return fits(only, `${args[0] ?? ''}:${args.length}`) && !args.some((arg) => fits(dangerous, arg))
}

/**
 * The git commands that can destroy something, each with the arguments (as shell patterns) of which
 * one must be present. The shim starts Node for these alone, so it errs on the side of matching.
 */
export const TRIGGERS: Record<string, string[] | 'always'> = {
  add: 'always',
  stage: 'always',
  commit: 'always',
  checkout: 'always',
  switch: 'always',
  restore: 'always',
  merge: 'always',
  clean: 'always',
  fetch: 'always',
  pull: 'always',
  apply: ['--keep-backup'],
  'update-index': ['--keep-backup'],
  reset: ['--ha*', '--me*', '--k*'],
  rm: ['--f*', '-f*', '-[!-]*f*'],
  am: ['--ab*', '--sk*'],
  rebase: 'always',
  'cherry-pick': 'always',
  mv: ['--f*', '-f*', '-[!-]*f*'],
  'read-tree': ['-u', '-[!-]*u*'],
  revert: ['--ab*', '--sk*'],
  config: ['-e', '--ed*', 'edit'],
  branch: ['--d*', '--force', '-[dDMCf]*', '-[!-]*[dDMCf]*'],
  'update-ref': ['-d', '--stdin'],
  reflog: ['expire', 'delete', 'drop'],
  remote: ['remove', 'rm', 'prune'],
  stash: ['drop', 'clear', 'pop'],
  worktree: ['add', 'remove', 'move', 'prune', 'repair', 'lock', 'unlock'],
}

/** Git's own options that take their value as the next argument. */
export const GLOBAL_OPTIONS_WITH_VALUE = [
  '-C',
  '-c',
  '--git-dir',
  '--work-tree',
  '--namespace',
  '--config-env',
  '--super-prefix',
  '--attr-source',
]

export function isTriggered(command: string, args: string[]): boolean {
  const patterns = Object.hasOwn(TRIGGERS, command) ? TRIGGERS[command] : undefined
  if (!Array.isArray(patterns)) return patterns === 'always'
  const expression = new RegExp(`^(${patterns.join('|').replaceAll('*', '.*').replaceAll('[!', '[^')})$`, 's')
  return args.some((arg) => expression.test(arg))
}

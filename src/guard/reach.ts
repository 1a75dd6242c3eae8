import { hasOption } from './arguments.js'

/** What the guard watches while one command runs. */
export interface Reach {
  /** `all` logs every change to the index. `staged` logs only staged content that is lost. */
  index?: 'all' | 'staged'
  /** Working files, in submodules and nested repositories too. */
  files?: boolean
  /** Refs, reflogs and the stash. */
  refs?: boolean
  config?: boolean
}

export const REFS: Reach = { refs: true }
const CHECKOUT: Reach = { index: 'staged', files: true }
const EVERYTHING: Reach = { ...CHECKOUT, ...REFS }

const each = (names: string, reach: Reach): [string, Reach][] => names.split(' ').map((name) => [name, reach])

/** It only saves time to know a command. One that is not here is watched in every way. */
export const KNOWN_REACH = new Map<string, Reach>([
  ...each('add stage commit', { index: 'all' }),
  ...each('update-index', { index: 'staged' }),
  ...each('branch fetch reflog remote replace symbolic-ref tag update-ref', REFS),
  ...each('am apply checkout checkout-index cherry-pick clean merge mv read-tree', CHECKOUT),
  ...each('rebase reset restore revert rm sparse-checkout switch', CHECKOUT),
  ...each('pull stash submodule', EVERYTHING),
  ...each('config', { config: true }),
])

/** The guard's own option, from the proposal that its logs follow. */
export const KEEP_BACKUP = '--keep-backup'

export function takesKeepBackup(command: string): boolean {
  return command === 'apply' || command === 'update-index'
}

export function reachOfCommand(command: string, args: string[]): Reach {
  const reach = KNOWN_REACH.get(command) ?? EVERYTHING
  return takesKeepBackup(command) && hasOption(args, '', KEEP_BACKUP) ? { ...reach, index: 'all' } : reach
}

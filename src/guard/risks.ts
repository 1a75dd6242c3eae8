import { hasOption } from './git-arguments.js'

/** What a command may destroy, and so what the guard watches. Only what really went is logged. */
export interface Risk {
  /** `all` logs every change to the index. `staged` logs only staged content that is lost. */
  index?: 'all' | 'staged'
  /** Working files, in submodules and nested repositories too. */
  files?: boolean
  /** Refs, reflogs and the stash. */
  refs?: boolean
  config?: boolean
}

const REFS: Risk = { refs: true }
const CHECKOUT: Risk = { index: 'staged', files: true }
const EVERYTHING: Risk = { ...CHECKOUT, ...REFS }

const each = (names: string, risk: Risk): [string, Risk][] => names.split(' ').map((name) => [name, risk])

/** It only saves time to know a command. One that is not here is watched in every way. */
export const KNOWN_RISKS = new Map<string, Risk>([
  ...each('add stage commit', { index: 'all' }),
  ...each('update-index', { index: 'staged' }),
  ...each('branch fetch reflog remote replace symbolic-ref tag update-ref', REFS),
  ...each('am apply checkout checkout-index cherry-pick clean merge mv read-tree', CHECKOUT),
  ...each('rebase reset restore revert rm sparse-checkout switch', CHECKOUT),
  ...each('pull push stash submodule', EVERYTHING),
  ...each('config', { config: true }),
])

/** The guard's own option, from the proposal that its logs follow. */
export const KEEP_BACKUP = '--keep-backup'

export function takesKeepBackup(command: string): boolean {
  return command === 'apply' || command === 'update-index'
}

export function riskOf(command: string, args: string[], runsHooks: boolean): Risk {
  const risk = { ...(runsHooks && EVERYTHING), ...(KNOWN_RISKS.get(command) ?? EVERYTHING) }
  return takesKeepBackup(command) && hasOption(args, '', KEEP_BACKUP) ? { ...risk, index: 'all' } : risk
}

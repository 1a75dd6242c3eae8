import fs from 'node:fs'
import path from 'node:path'
import { ask, type Invocation } from './invocation.js'

/** The hooks of commands that otherwise destroy little or nothing. A hook can do anything. */
export const HOOKS = new Map([
  ['commit', ['pre-commit', 'prepare-commit-msg', 'commit-msg', 'post-commit', 'post-rewrite']],
  ['push', ['pre-push']],
  ['checkout', ['post-checkout']],
  ['switch', ['post-checkout']],
])

export const FIND_HOOK_FOLDER = ['rev-parse', '--path-format=absolute', '--git-path', 'hooks']
export const FIND_CONFIGURED_HOOKS = ['config', '--get-regexp', '^hook\\..*\\.event$']

export async function hasHooks(invocation: Invocation): Promise<boolean> {
  const names = HOOKS.get(invocation.command)
  if (!names) return false
  const [folder, configured] = await Promise.all([
    ask(invocation, FIND_HOOK_FOLDER),
    ask(invocation, FIND_CONFIGURED_HOOKS),
  ])
  return configured !== '' || (folder !== '' && names.some((name) => fs.existsSync(path.join(folder, name))))
}

import path from 'node:path'
import { cUnquote, toBytePath, type BytePath } from '../system/byte-path.js'
import { readLines } from '../system/files.js'
import { withSlashes } from '../system/paths.js'
import { ask, hasOption, operands, type Invocation, type Setting } from './invocation.js'

/** What one git command may destroy. It may overstate: only what really changed is logged. */
export interface Risk {
  /** `all` logs every change to the index. `staged` logs only staged content that is lost. */
  index?: 'all' | 'staged'
  /** Edits to tracked files. */
  edits?: boolean
  submodules?: boolean
  /** Revisions whose files may be written over untracked or ignored ones. */
  incoming?: string[]
  /** Untracked files and folders that may be deleted. */
  cleaned?: BytePath[]
  /** Files and folders of the common git folder. */
  gitFiles?: string[]
  /** Refs whose commits may lose their last name. */
  refs?: string[]
}

const MAX_REVISIONS = 16

function revisionsIn({ args }: Invocation): string[] {
  const before = args.slice(0, args.includes('--') ? args.indexOf('--') : args.length)
  const attached = before.flatMap((arg) => /^(?:--source=|-s)(.+)/.exec(arg)?.[1] ?? [])
  return [...attached, ...operands(before)]
    .slice(0, MAX_REVISIONS)
    .map((name) => (name === '-' ? '@{-1}' : name))
}

/** `git checkout dev` may mean a remote's `dev`. */
async function withRemoteBranches(invocation: Invocation, names: string[]): Promise<string[]> {
  if (names.length === 0) return names
  const guesses = await ask(invocation, [
    'for-each-ref',
    '--format=%(refname)',
    ...names.map((name) => `refs/remotes/*/${name}`),
  ])
  return [...names, ...guesses.split('\n').filter(Boolean).slice(0, MAX_REVISIONS)]
}

function fromTop({ layout, cwd }: Setting, file: BytePath): BytePath {
  return path.posix
    .join(toBytePath(withSlashes(path.relative(layout.workTree ?? cwd, cwd))), file)
    .replace(/\/$/, '')
}

async function cleaned(invocation: Invocation, setting: Setting): Promise<BytePath[]> {
  const end = invocation.args.includes('--') ? invocation.args.indexOf('--') : invocation.args.length
  // A dry run lists nothing when quiet, and asks when interactive.
  const audible = (arg: string): string[] => {
    if (/^--(q|i)/.test(arg)) return []
    const letters = /^-([^-e]*)(e.*)?$/s.exec(arg)
    return letters
      ? [`-${letters[1]?.replace(/[qi]/g, '')}${letters[2] ?? ''}`].filter((rest) => rest !== '-')
      : [arg]
  }
  const args = [...invocation.args.slice(0, end).flatMap(audible), ...invocation.args.slice(end)]
  const listing = await ask(invocation, ['-c', 'core.quotePath=true', 'clean', '--dry-run', ...args])
  return [...listing.matchAll(/^Would remove (.*)$/gm)].map(([, name = '']) =>
    fromTop(setting, cUnquote(name) ?? name),
  )
}

function reflogRisk(names: string[] | 'all'): Risk {
  if (names === 'all')
    return { gitFiles: ['logs/HEAD', 'logs/refs/heads', 'logs/refs/remotes', 'logs/refs/stash'] }
  const refs = names
    .map((name) => name.replace(/@\{.*/, ''))
    .flatMap((name) => ['', 'refs/', 'refs/heads/', 'refs/remotes/'].map((prefix) => prefix + name))
  return { gitFiles: refs.map((ref) => `logs/${ref}`), refs }
}

export async function riskOf(invocation: Invocation, setting: Setting): Promise<Risk> {
  const { command, args } = invocation
  const submodules = hasOption(args, '', '--recurse')
  const overwrite = (incoming: string[]): Risk => ({ index: 'staged', edits: true, submodules, incoming })
  switch (command) {
    case 'add':
    case 'stage':
    case 'commit':
    case 'apply':
    case 'update-index':
      return { index: 'all', edits: command === 'apply' && !hasOption(args, '', '--cached') }
    case 'checkout':
    case 'restore':
    case 'reset':
    case 'read-tree':
    case 'rm':
      return overwrite(command === 'rm' ? [] : await withRemoteBranches(invocation, revisionsIn(invocation)))
    case 'switch': {
      const incoming = await withRemoteBranches(invocation, revisionsIn(invocation))
      return hasOption(args, 'fm', '--force', '--disc', '--merge') ? overwrite(incoming) : { incoming }
    }
    case 'merge':
      return hasOption(args, '', '--ab')
        ? overwrite([])
        : { incoming: [...revisionsIn(invocation), ...(operands(args).length > 0 ? [] : ['@{upstream}'])] }
    case 'am':
    case 'rebase':
    case 'cherry-pick':
    case 'revert': {
      if (!hasOption(args, '', '--ab', '--sk'))
        return { incoming: [...revisionsIn(invocation), '@{upstream}'] }
      const starts = ['rebase-merge/orig-head', 'rebase-apply/orig-head', 'sequencer/head'].flatMap((file) =>
        readLines(path.join(setting.layout.gitDir, file)),
      )
      return overwrite([...starts, 'ORIG_HEAD'])
    }
    case 'mv':
      return { ...overwrite([]), cleaned: operands(args).map((file) => fromTop(setting, toBytePath(file))) }
    case 'clean':
      return hasOption(args, '', '--dry') ? {} : { cleaned: await cleaned(invocation, setting) }
    case 'config': {
      const own = withSlashes(
        path.relative(setting.layout.commonDir, path.join(setting.layout.gitDir, 'config.worktree')),
      )
      return { gitFiles: ['config', own] }
    }
    case 'stash':
      return reflogRisk(['stash'])
    case 'branch':
    case 'remote':
    case 'reflog':
    case 'update-ref':
      return reflogRisk(hasOption(args, '', '--all', '--stdin') ? 'all' : operands(args))
    case 'fetch':
    case 'pull':
      return hasOption(args, command === 'fetch' ? 'p' : '', '--prune')
        ? { gitFiles: ['logs/refs/remotes'] }
        : {}
    default:
      return {}
  }
}

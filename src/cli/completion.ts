import { listBackups } from '../backup/backup-reflog.js'
import { listed } from '../commands/list.js'
import { Context } from '../commands/shared/context.js'
import { openSources } from '../commands/shared/sources.js'
import { readRefs, shortRefName } from '../git/refs.js'
import { currentJob } from '../job/job.js'
import { ALL_COMMANDS, type Command } from '../options/commands.js'
import { parseOptions } from '../options/parse.js'
import { optionsFor, type NamedOption } from '../options/table.js'
import { Failure, UsageError } from '../system/errors.js'
import { printable } from '../system/text/text.js'
import { isBare } from '../worktree/registry.js'
import { readFlags, type Flags } from './arguments.js'
import { backupLogCandidates } from './backup-log/candidates.js'
import { operandsOf } from './spelling.js'
import { Terminal } from './terminal.js'

/* Each shell's script hands the words typed so far to `completion --for` or `--for-backup-log`, and completes file names if that prints nothing. */

const SCRIPTS: Record<string, string> = {
  bash: `_worktree_action() {
  local line words word mode=--for skip=1
  line=\${COMP_LINE:0:COMP_POINT}
  read -r -a words <<<"$line"
  [[ $line == *' ' ]] && words+=('')
  if [[ $1 == *git-backup-log ]]; then
    mode=--for-backup-log
    while [[ \${words[skip-1]} != *backup-log && $skip -lt \${#words[@]} ]]; do skip=$((skip + 1)); done
  fi
  COMPREPLY=()
  while IFS= read -r word; do
    # Bash completes only the part after the last = or :
    printf -v word %q "\${word#"\${words[\${#words[@]}-1]%"$2"}"}"
    COMPREPLY+=("$word")
  done < <(worktree-action completion $mode "\${words[@]:skip}" 2>/dev/null)
}
complete -o default -F _worktree_action worktree-action git-backup-log
# Git's own completion calls this for 'git backup-log'.
_git_backup_log() { _worktree_action git-backup-log "\${cur##*[=:]}"; }
`,
  zsh: `#compdef worktree-action git-backup-log
_worktree-action() {
  local -a found
  local mode=--for
  [[ $words[1] == *backup-log ]] && mode=--for-backup-log
  found=(\${(f)"$(worktree-action completion $mode "\${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
# Zsh's completion of git calls this for 'git backup-log'.
_git-backup-log() { _worktree-action "$@" }
if [[ $funcstack[1] == _worktree-action ]]; then _worktree-action "$@"; else compdef _worktree-action worktree-action git-backup-log; fi
`,
  fish: `function __worktree_action --argument-names mode
    set -l current (commandline -ct)
    set -l words (commandline -opc)
    set -l last (contains -i -- backup-log $words; or echo 1)
    set -e words[1..$last]
    set -l found (worktree-action completion $mode $words "$current" 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path "$current"
    end
end
complete -c worktree-action -f -a '(__worktree_action --for)'
complete -c git-backup-log -f -a '(__worktree_action --for-backup-log)'
complete -c git -n '__fish_seen_subcommand_from backup-log' -f -a '(__worktree_action --for-backup-log)'
`,
}

/** What the repository holds for an input that names a worktree, a backup or a ref. It asks no remote. */
async function namesInRepository({ cwd, inputs }: Flags, input: string): Promise<string[]> {
  const locating = ['store', 'repository', 'repository-path', 'root', 'job']
  const { options } = parseOptions(
    'cli',
    (name) => (locating.includes(name) ? inputs.get(name) : undefined),
    'list',
  )
  const { env } = process
  const host = {
    side: 'cli' as const,
    log: new Terminal({ quiet: true }),
    env,
    workspace: cwd,
    job: currentJob(env, options),
    step: '',
  }
  // A key press must not change anything.
  const context = await Context.create(host, { ...options, dryRun: true })
  if (input === 'worktree')
    return (await listed(context)).worktrees.filter((each) => !isBare(each)).map(({ name }) => name)
  const repository = (await openSources(context))[0]?.repository
  if (!repository) return []
  if (input === 'from') return ['latest', ...(await listBackups(repository)).map(({ id }) => id)]
  const refs = await readRefs(repository.git, ['refs/heads/', 'refs/tags/', 'refs/remotes/origin/'])
  return [...refs.keys()].map((ref) => shortRefName(ref.replace('refs/remotes/origin/', 'refs/heads/')))
}

async function valuesOf(flags: Flags, option: NamedOption | undefined): Promise<readonly string[]> {
  if (!option) return []
  if (['worktree', 'from', 'ref', 'merge-base'].includes(option.name))
    return namesInRepository(flags, option.name)
  return option.parse.choices ?? []
}

function flagsOf(command: Command): string[] {
  const spellings = ({ name, placeholder, default: fallback }: NamedOption): string[] =>
    placeholder || fallback === 'false' ? [`--${name}`] : [`--${name}`, `--no-${name}`]
  return [
    '--help',
    ...optionsFor('cli')
      .filter((option) => option.commands.includes(command))
      .flatMap(spellings),
  ]
}

async function candidates(before: string[], current: string): Promise<readonly string[]> {
  if (before[0] === 'completion') return before.length === 1 ? Object.keys(SCRIPTS) : []
  const optionNamed = (name?: string): NamedOption | undefined =>
    optionsFor('cli').find((option) => option.name === name)
  const awaited = optionNamed(/^--(.+)$/.exec(before.at(-1) ?? '')?.[1])
  if (awaited?.placeholder) return valuesOf(readFlags(before.slice(0, -1)), awaited)
  const flags = readFlags(before)
  const { command, operands } = flags
  if (!command) return [...ALL_COMMANDS, 'guard', 'git', 'completion', 'help']
  if (command === 'run' && before.includes('--')) return []
  const assigned = /^--([^=]+)=/.exec(current)
  if (assigned) return (await valuesOf(flags, optionNamed(assigned[1]))).map((value) => assigned[0] + value)
  if (current.startsWith('-')) return flagsOf(command)
  const names = operandsOf(command)
  return valuesOf(flags, optionNamed(names[names.length === 1 ? 0 : operands.length]))
}

/** Returns what to print. */
export async function completion([first = '', ...words]: string[]): Promise<string> {
  if (first !== '--for' && first !== '--for-backup-log') {
    if (Object.hasOwn(SCRIPTS, first) && words.length === 0) return SCRIPTS[first] as string
    throw new UsageError(
      `'completion' takes bash, zsh or fish, as in: eval "$(worktree-action completion bash)"`,
    )
  }
  const current = words.pop() ?? ''
  const found = await (first === '--for' ? candidates : backupLogCandidates)(words, current).catch(
    (error: unknown) => {
      if (!(error instanceof Failure)) throw error
      return []
    },
  )
  const fitting = found.filter((word) => word.startsWith(current) && word === printable(word))
  return [...new Set(fitting)].map((word) => `${word}\n`).join('')
}

import { filesHolding } from '../git/operation-files.js'
import { isValidRefName } from '../git/refs.js'
import type { GitFile } from './manifest.js'

/*
 * What of a half-done operation an artifact may carry, and a restore may take from one. Git's lists and options can
 * run commands and move refs, so a file or a line that is not described here stays out.
 */

/** `opaque` is text that git only shows, applies or commits. Otherwise each line is judged. */
export type Rule = 'opaque' | ((line: string) => boolean)

const OID = '[0-9a-f]{4,64}'
/** Any other name makes git start the program `git-merge-<name>`. */
const STRATEGY = '(ort|recursive|resolve|octopus|ours|subtree)'
const STRATEGY_OPTION = String.raw`(ours|theirs|patience|histogram|(no-)?renormalize|no-renames|ignore-[a-z-]+|(find-renames|rename-threshold|diff-algorithm|subtree)(=[\w%./-]+)?)`
const APPLY_OPTION = String.raw`(-[pC]\d+|-q|--reject|--ignore-(whitespace|space-change)|--whitespace=[\w-]+|--(directory|exclude|include)=[^']*)`
const SWITCH =
  '(no-commit|edit|signoff|record-origin|allow-ff|allow-empty(-message)?|(keep|drop)-redundant-commits|allow-rerere-auto)'

function lines(...patterns: string[]): (line: string) => boolean {
  const whole = new RegExp(`^(${patterns.join('|')})$`)
  return (line) => whole.test(line)
}

const isCommitStep = lines(`(pick|revert|reword|edit|squash|fixup|drop|[presfd])( -[cC])? ${OID}( .*)?`)
const isPlainStep = lines('break|b|noop', String.raw`(reset|t) \[new root\]( .*)?`)

/** The labels of `--rebase-merges` become refs of this worktree alone, below `refs/rewritten/`. */
function isLabelStep(line: string): boolean {
  const [, labels] =
    /^(?:label|l|reset|t) (\S+)(?: .*)?$/.exec(line) ??
    /^(?:merge|m)(?: -[cC] [0-9a-f]{4,64})? ([^#]+?)(?: #.*)?$/.exec(line) ??
    []
  return labels?.split(' ').every(isValidRefName) ?? false
}

const isStep = (line: string): boolean => isCommitStep(line) || isPlainStep(line) || isLabelStep(line)
const isRewrittenRef = (line: string): boolean => line.startsWith('refs/rewritten/') && isValidRefName(line)
const isAuthorLine = lines(String.raw`GIT_AUTHOR_(NAME|EMAIL|DATE)='([^']|'\\['!]')*'`)
const isCommits = lines(`${OID}( ${OID})?`)
const isWord = lines(String.raw`[\w-]*`)

function each(folder: string, names: string, rule: Rule): [string, Rule][] {
  return names.split(' ').map((name) => [folder + name, rule])
}

const RULES = new Map<string, Rule>([
  ...filesHolding('commits').flatMap((name) => (name.includes('/') ? [] : each('', name, 'opaque'))),
  ...each('', 'MERGE_MSG MERGE_MODE SQUASH_MSG', 'opaque'),
  ...each('BISECT_', 'LOG TERMS NAMES ANCESTORS_OK FIRST_PARENT', 'opaque'),
  ['BISECT_START', isValidRefName],

  ...each('sequencer/', 'head abort-safety', isCommits),
  ['sequencer/todo', isCommitStep],
  [
    'sequencer/opts',
    lines(
      String.raw`\[options\]`,
      String.raw`\t${SWITCH} = (true|false)`,
      String.raw`\t(mainline|default-msg-cleanup) = \w+`,
      String.raw`\tstrategy = ${STRATEGY}`,
      String.raw`\tstrategy-option = ${STRATEGY_OPTION}`,
    ),
  ],

  ...['rebase-merge/', 'rebase-apply/'].flatMap((folder) => [
    ...each(folder, 'onto orig-head autostash', isCommits),
    ...each(folder, 'quiet verbose signoff allow_rerere_autoupdate', isWord),
    ...each(folder, 'author-script', isAuthorLine),
    ...each(folder, 'head-name', lines('detached HEAD')),
  ]),

  ...each('rebase-merge/', 'git-rebase-todo done', isStep),
  ...each('rebase-merge/', 'stopped-sha amend squash-onto rewritten-list rewritten-pending', isCommits),
  ...each('rebase-merge/', 'message message-squash message-fixup current-fixups', 'opaque'),
  ...each('rebase-merge/', 'msgnum end interactive cdate_is_adate ignore_date dropped', isWord),
  ...each('rebase-merge/', 'drop_redundant_commits keep_redundant_commits', isWord),
  ...each('rebase-merge/', 'reschedule-failed-exec no-reschedule-failed-exec', isWord),
  ['rebase-merge/refs-to-delete', isRewrittenRef],
  ['rebase-merge/strategy', lines(STRATEGY)],
  ['rebase-merge/strategy_opts', lines(`( ?["']?(--)?${STRATEGY_OPTION}["']?)*`)],

  ...each('rebase-apply/', 'abort-safety original-commit rewritten', isCommits),
  ...each('rebase-apply/', 'info msg final-commit patch', 'opaque'),
  ...each('rebase-apply/', 'next last applying rebasing threeway sign utf8 keep messageid', isWord),
  ...each('rebase-apply/', 'scissors quoted-cr rerere-autoupdate dirtyindex', isWord),
  ['rebase-apply/apply-opt', lines(`( '${APPLY_OPTION}')*`)],
])

/** One of the mails that `git am` works through. */
export function isMail(file: string): boolean {
  return /^rebase-apply\/\d{4,}$/.test(file)
}

/** Undefined for a file that stays on its machine. */
export function ruleFor(file: string): Rule | undefined {
  return isMail(file) ? 'opaque' : RULES.get(file)
}

/** Git never reads these again, so nobody need hear that they stayed behind. */
export function isOnlyForShow(file: string): boolean {
  return /^rebase-(merge\/(patch|git-rebase-todo\.backup)|apply\/patch-merge-index)$/.test(file)
}

/** Of an operation that cannot go on, the files that say what was left to do. */
export function onlyWhatWasLeft(files: GitFile[]): GitFile[] {
  return files.filter(({ path }) => /\/(todo|git-rebase-todo|next|last|applying)$/.test(path))
}

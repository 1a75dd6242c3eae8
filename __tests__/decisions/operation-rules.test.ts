import { expect, test } from '@jest/globals'
import { ruleFor } from '../../src/backup/operation-rules.js'

const TODO = 'rebase-merge/git-rebase-todo'

test.each([
  [TODO, 'pick 1234abc exec is in the subject', true],
  [TODO, 'fixup -C 1234abc amend! One', true],
  [TODO, 'label onto', true],
  [TODO, 'reset [new root]', true],
  [TODO, 'merge -C 1234abc topic other # Merge', true],
  [TODO, 'break', true],
  [TODO, 'exec make', false],
  [TODO, 'x make', false],
  [TODO, ' exec make', false],
  [TODO, 'update-ref refs/heads/main', false],
  [TODO, 'label ../heads/main', false],
  [TODO, 'merge --strategy=own', false],
  ['sequencer/todo', 'revert 1234abc One', true],
  ['sequencer/todo', 'exec make', false],
  ['sequencer/opts', '\tmainline = 1', true],
  ['sequencer/opts', '\tstrategy = ort', true],
  ['sequencer/opts', '\tstrategy = own', false],
  ['sequencer/opts', '\tgpg-sign = key', false],
  ['sequencer/opts', '[include]', false],
  ['rebase-merge/strategy_opts', ' --theirs --find-renames=50%', true],
  ['rebase-merge/strategy_opts', '"theirs"', true],
  ['rebase-merge/strategy_opts', ' --output=file', false],
  ['rebase-merge/refs-to-delete', 'refs/rewritten/onto', true],
  ['rebase-merge/refs-to-delete', 'refs/heads/main', false],
  ['rebase-merge/head-name', 'refs/heads/main', false],
  ['rebase-merge/author-script', "GIT_AUTHOR_NAME='O'\\''Neill'", true],
  ['rebase-merge/author-script', "GIT_AUTHOR_NAME=''; make; ''", false],
  ['rebase-apply/apply-opt', " '-p2' '--directory=src'", true],
  ['rebase-apply/apply-opt', " '--unsafe-paths'", false],
  ['rebase-apply/apply-opt', " '--build-fake-ancestor=file'", false],
  ['BISECT_START', 'main', true],
  ['BISECT_START', '--force', false],
])('in %s, %j is taken from an artifact: %s', (file, line, isTaken) => {
  expect(ruleFor(file)(line)).toBe(isTaken)
})

test.each([
  'config.worktree',
  'commondir',
  'hooks/pre-commit',
  'sequencer',
  'rebase-merge/update-refs',
  'rebase-apply/0001/x',
])('%s is never taken from an artifact', (file) => expect(ruleFor(file)).toBeUndefined())

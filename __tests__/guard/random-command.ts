import path from 'node:path'
import type { Random } from '../support/random.js'
import { PATHS } from '../backup/random-state.js'

/** Git's commands that write. PATH, REV, RANGE, BRANCH, PATCH and BLOB stand for random ones; `_` for a space. */
const FORMS = `
  add PATH | add -A | add -f PATH | add -u | stage . | add -N PATH
  am PATCH | am -3 PATCH | am --abort | am --skip
  apply PATCH | apply -R PATCH | apply --index PATCH | apply -3 PATCH | apply --cached PATCH
  archive -o PATH HEAD | bundle create -q PATH main | diff --output PATH v1 | format-patch -1 origin/dev
  bisect start origin/dev v1 | bisect reset
  branch -D BRANCH | branch -f BRANCH REV | branch -M BRANCH BRANCH | branch -C main BRANCH | branch -rd origin/dev
  checkout REV | checkout -f REV | checkout -m REV | checkout REV -- PATH | checkout -- PATH | checkout . | checkout -
  checkout -B BRANCH REV | checkout --theirs f | checkout -f --recurse-submodules REV | checkout -f dev | checkout -b new
  checkout --no-overlay REV -- . | checkout --orphan alone | checkout -f main...origin/dev
  checkout-index -fa | checkout-index -f PATH | checkout-index -fa --prefix=n/
  cherry-pick REV | cherry-pick RANGE | cherry-pick -n RANGE | cherry-pick --abort | cherry-pick --skip
  clean -f | clean -fd | clean -ffd | clean -ffdx | clean -fX | clean -fd PATH | clean -n
  commit -m x | commit -am x | commit -m x PATH | commit --amend -am x | config -f PATH a.b c
  fetch | fetch --prune | fetch origin +dev:BRANCH | fetch -p origin +refs/tags/*:refs/tags/*
  filter-branch -f --tree-filter rm_-f_g HEAD~1..HEAD
  gc -q --prune=now | maintenance run --quiet | prune | repack -adq | pack-refs --all
  merge REV | merge origin/dev | merge --squash REV | merge --autostash REV | merge --abort | merge -X theirs REV
  merge-file PATH .gitignore .gitmodules | merge-recursive v1 -- HEAD origin/dev | merge-subtree v1 -- HEAD origin/dev
  mv PATH PATH | mv -f PATH PATH | mv -f f PATH | mv -f g build
  notes add -f -m x | replace -f HEAD v1 | rerere clear | symbolic-ref HEAD refs/heads/topic
  pull | pull --no-rebase | pull --rebase --autostash | pull --no-rebase origin dev | pull --ff-only --recurse-submodules
  push -qf . v1:refs/heads/pushed
  read-tree REV | read-tree -u --reset REV | read-tree -mu REV | read-tree --empty
  rebase REV | rebase --autostash REV | rebase --abort | rebase --skip | rebase --onto main v1 origin/dev
  reflog expire --expire=now --all | reflog expire --expire-unreachable=now --all | reflog delete stash@{0}
  remote prune origin | remote remove origin | remote update -p
  reset | reset REV | reset -- PATH | reset --hard | reset --hard REV | reset --merge REV | reset --keep REV | reset --soft REV
  restore PATH | restore . | restore -SW . | restore -S PATH | restore -s REV . | restore --source=origin/dev PATH
  revert REV | revert -n RANGE | revert main~1 | revert --abort
  rm PATH | rm -f PATH | rm -rf . | rm -f lib | rm -rf --cached PATH
  sparse-checkout set a | sparse-checkout set --no-cone /f | sparse-checkout disable
  stash | stash -u | stash -a | stash -k | stash push PATH | stash pop | stash apply --index | stash drop | stash clear
  stash branch popped
  submodule update --force | submodule update --init --remote --force | submodule deinit -f lib
  submodule foreach git_reset_--hard | submodule foreach git_clean_-fd | submodule foreach git_stash_clear
  switch -f main | switch -d REV | switch -fd REV | switch dev | switch -m -d REV | switch -C BRANCH REV
  tag -d mark | tag -d plain | tag -f mark REV
  update-index PATH | update-index --force-remove PATH | update-index --add --cacheinfo 100644 BLOB f
  update-ref -d refs/heads/topic | update-ref refs/heads/side REV | update-ref -d refs/stash
  -c alias.x=reset_--hard x REV | -c alias.x=!git_checkout_-f_._&&_git_clean_-ffd x | -c alias.x=!rm_-rf_a_n x
  -c alias.x=!git_fetch_-q_&&_git_reset_--hard_origin/main x | -c alias.x=!git_stash_&&_git_pull_--rebase x
  -C a checkout -f REV -- .. | -C a clean -fd .. | -C a restore ../f
`
  .split(/[|\n]/)
  .map((form) => form.trim())
  .filter(Boolean)

/** Config that makes commands reach further. */
const SETTINGS = [
  'submodule.recurse=true',
  'submodule.recurse=true',
  'clean.requireForce=false',
  'rebase.autoStash=true',
  'merge.autoStash=true',
  'pull.rebase=true',
  'fetch.prune=true',
  'fetch.pruneTags=true',
  'core.excludesFile=.gitmodules',
]

const REVISIONS = [
  'HEAD',
  'HEAD~1',
  'v1',
  'origin/dev',
  'origin/dev',
  'origin/dev~2',
  'origin/dev~3',
  'topic',
]
const RANGES = [
  'main..origin/dev',
  'v1..main',
  'origin/dev~4..origin/dev~2',
  'HEAD...origin/dev',
  'origin/dev~3^!',
]

export function randomCommand(random: Random, place: { top: string; patch: string; blob: string }): string[] {
  const stand: Record<string, () => string> = {
    PATH: () =>
      path.join(random.chance(0.25) ? place.top : '', random.pick([...PATHS, 'f', 'g', 'a', 'lib'])),
    REV: () => random.pick(REVISIONS),
    RANGE: () => random.pick(RANGES),
    BRANCH: () => random.pick(['topic', 'side']),
    PATCH: () => place.patch,
    BLOB: () => place.blob,
  }
  const words = random.pick(FORMS).split(' ')
  return [
    ...(random.chance(0.3) ? ['-c', random.pick(SETTINGS)] : []),
    ...words.map((word) =>
      word.replaceAll('_', ' ').replace(/\b(PATH|REV|RANGE|BRANCH|PATCH|BLOB)$/, (name) => stand[name]()),
    ),
  ]
}

/** Policy lets an ignored file go when a command deletes it for being ignored, or with its repository. */
export function mayDeleteIgnored(args: string[], file: string): boolean {
  const command = args.join(' ')
  if (file.startsWith('lib/') && /\bclean -ff/.test(command)) return true
  return /\bclean -\w*[xX]|\bsubmodule deinit|\brm -r?f (\.|\S*lib)$|\bsparse-checkout set/.test(command)
}

import { expect } from '@jest/globals'
import fc from 'fast-check'
import {
  describeTree,
  expectCleanFsck,
  finish,
  homeOf,
  IDENTITY,
  largeFile,
  onPosix,
  sh,
  step,
  useWorld,
  w,
} from '../fixtures.js'

useWorld()

/** Ordinary things that steps do with git. Any may fail. */
const HABITS = [
  'git checkout -q dev',
  'git checkout -q main',
  'git checkout -qb bump; git commit -q --allow-empty -m Bump',
  'git branch -f dev HEAD',
  'git branch -D main',
  'echo edit > README.md; git commit -qam Edit',
  'git tag v2; git tag -f -a -m Moved v1',
  'git tag -d v1',
  'git notes add -m Note',
  'git replace --graft HEAD',
  'git config user.name Other; git config core.autocrlf true; rm README.md; git checkout README.md',
  'git config core.hooksPath .hooks; git config url.http://127.0.0.1:1/.insteadOf "$GITHUB_SERVER_URL/"',
  'git remote add fork ../fork',
  'git remote set-url origin http://127.0.0.1:1/elsewhere',
  'git remote remove origin',
  'hooks=$(git rev-parse --git-common-dir)/hooks; echo "exit 1" > $hooks/post-checkout; chmod +x $hooks/post-checkout',
  'echo "*.txt" >> $(git rev-parse --git-common-dir)/info/exclude',
  'echo stashed > README.md; echo new > new.txt; git stash -qu',
  'git worktree add -q site',
  'git worktree add -q -b beside ../beside-$RUNNER_NAME; echo x > ../beside-$RUNNER_NAME/x',
  'git worktree prune',
  'git fetch -q --depth=1',
  'git fetch -q --depth=2 origin dev:dev-copy; git checkout -q dev-copy; echo x > x',
  'git fetch -q --deepen=1',
  'git fetch -q --unshallow --tags',
  'git fetch -q --filter=blob:none origin side; git checkout -q FETCH_HEAD; git commit -q --allow-empty -m Partial',
  'git sparse-checkout set src',
  'git gc -q --prune=now',
  'git reflog expire --expire=now --all; git repack -adq; git prune',
  'git pack-refs --all',
]

const LOOK = `
git for-each-ref; git rev-parse --symbolic-full-name HEAD; git log --all --format='%H %P' | sort
git config --local --list | grep -v includeif; git stash list; git worktree list --porcelain | grep -c ^worktree
common=$(git rev-parse --git-common-dir); ls $common/hooks; cat $common/info/exclude; sort $common/shallow || true
git status --porcelain --ignored; git ls-files --stage -v; git fsck --no-dangling --no-progress 2>&1
git fetch -q; git for-each-ref`

const inputs = fc.record({
  path: fc.constantFrom('.', undefined),
  'fetch-depth': fc.constantFrom(1, 2, 0),
  'fetch-tags': fc.boolean(),
  detach: fc.boolean(),
  ref: fc.constantFrom(undefined, 'w: dev'),
  cleanup: fc.constantFrom('remove', 'keep', 'recycle'),
})
const otherJob = fc.record({
  inputs,
  habits: fc.shuffledSubarray(HABITS, { minLength: 2, maxLength: 8 }),
  dies: fc.boolean(),
})

async function begin(runner, store, asked) {
  const job = runner.job({ env: IDENTITY })
  return {
    job,
    folder: (await step(job, { ...asked, store, 'persist-credentials': 'true', artifact: 'none' })).path,
  }
}

const misbehave = ({ job, folder }, habits) =>
  job.run(habits.map((habit) => `(${habit}) || true`).join('\n'), folder)
const seenBy = async ({ job, folder }) => ({ files: describeTree(folder), git: await sh(job, LOOK, folder) })

onPosix(
  'whatever jobs do with git before it and beside it, a job sees what it sees alone on a new machine',
  async () => {
    w.remote.commit('main', { large: largeFile() })
    w.remote.tag('v1', 'main', 'One')
    w.remote.commit('main')
    const property = fc.asyncProperty(otherJob, otherJob, inputs, async (before, beside, asked) => {
      for (const branch of ['side', 'side', 'main']) w.remote.commit(branch, { moving: w.remote.tip() })
      const runner = w.runner()
      const earlier = await begin(runner, w.store, before.inputs)
      await misbehave(earlier, before.habits)
      if (before.dies) earlier.job.abandon()
      else await finish(earlier.job)
      const neighbour = await begin(w.runner(), w.store, beside.inputs)
      const [observed, alone] = await Promise.all([
        begin(runner, w.store, asked),
        begin(w.runner(), w.box.unique('store'), asked),
        misbehave(neighbour, beside.habits),
      ])
      await finish(neighbour.job)
      expect(await seenBy(observed)).toEqual(await seenBy(alone))
      expectCleanFsck(homeOf(observed.folder))
      await finish(observed.job)
    })
    await fc.assert(property, {
      seed: Number(process.env.PROPERTY_SEED ?? 10),
      numRuns: Number(process.env.PROPERTY_RUNS ?? 10),
      endOnFailure: true,
    })
  },
  3_600_000,
)

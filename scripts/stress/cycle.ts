import { succeeded, type Inputs, type Job, type Random } from '../../__tests__/support/index.js'
import { isOnDisk, type Edit, type Ledger } from './ledger.js'
import { BRANCHES, type MovingRemote } from './moving-remote.js'

export interface Stage {
  remote: MovingRemote
  ledger: Ledger
  random: Random
}

interface Worktree {
  name: string
  path: string
  commit: string
}

/** Worktree names stay the same from job to job, so that each meets what the last one left. */
export interface Request {
  branches: Record<string, string>
  inputs: Inputs
}

export function randomRequest({ ledger, random }: Stage): Request {
  const names = random.chance(0.25) ? ['a', 'b'] : ['a']
  const branches = Object.fromEntries(names.map((name) => [name, random.pick(BRANCHES)]))
  const ref = Object.entries(branches).map(([name, branch]) => `${name}: ${branch}`)
  const cleanup = random.pick(['remove', 'remove', 'recycle', 'keep'])
  // Loading the artifact client costs as much as the rest of a job, and touches nothing shared.
  const artifact = random.chance(0.05) ? 'summary' : 'none'
  const path = names.length === 1 && random.chance(0.5) ? '.' : undefined
  const depth = random.pick([1, 1, 2, 0])
  return { branches, inputs: { ref, path, 'fetch-depth': depth, store: ledger.store, cleanup, artifact } }
}

/** Creates worktrees, checks that each is a clean checkout of a current tip, and returns their paths. */
export async function create(job: Job, stage: Stage): Promise<string[]> {
  const { branches, inputs } = randomRequest(stage)
  const isCurrent = new Map(
    Object.entries(branches).map(([name, branch]) => [name, stage.remote.watch(branch)]),
  )
  const worktrees = succeeded(await job.uses(inputs)).json<Worktree[]>('worktrees')
  if (worktrees.length !== isCurrent.size)
    throw new Error(`Asked for ${isCurrent.size}, got ${worktrees.length}`)

  for (const { name, path, commit } of worktrees) {
    if (!isCurrent.get(name)?.(commit))
      throw new Error(`${path} is at ${commit}, no current tip of ${branches[name]}`)
    const args = ['status', '--porcelain=v2', '--branch', '--ignored']
    const { stdout } = succeeded(await job.runner.services.box.exec('git', args, { cwd: path }))
    if (!stdout.includes(commit) || /^[^#\n]/m.test(stdout)) {
      throw new Error(`${path} is not a clean checkout of ${commit}:\n${stdout}`)
    }
  }
  return worktrees.map((worktree) => worktree.path)
}

/** Leaves work in the worktrees: in files, and at random in a branch, a tag and a stash. Returns the files. */
export async function work(worktrees: string[], { ledger, random }: Stage): Promise<Edit[]> {
  const edits: Edit[] = []
  for (const path of worktrees) {
    for (const place of ['branch', 'tag', 'stash'] as const)
      if (random.chance(0.35)) await ledger.hide(path, place)
    edits.push(...ledger.edit(path))
  }
  return edits
}

/** One whole job: create, edit, prune and post. Throws at the first fault; returns later steps' warnings. */
export async function runCycle(job: Job, stage: Stage): Promise<string[]> {
  try {
    const edits = await work(await create(job, stage), stage)
    const prune = succeeded(
      await job.uses({
        command: 'prune',
        store: stage.ledger.store,
        fetch: String(stage.random.chance(0.2)),
        expire: stage.random.chance(0.03) ? 'now' : undefined,
      }),
    )
    if (!edits.every(isOnDisk)) throw new Error("A live job's worktree was changed under it")
    const posts = (await job.finish()).map(succeeded)
    return [prune, ...posts].flatMap((step) => step.warnings)
  } finally {
    job.abandon()
  }
}

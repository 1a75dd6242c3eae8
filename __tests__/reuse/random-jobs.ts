import assert from 'node:assert/strict'
import fs from 'node:fs'
import path from 'node:path'
import {
  describeTree,
  exists,
  projectRoot,
  Random,
  read,
  removeTree,
  sleep,
  succeeded,
  write,
  type Inputs,
  type Job,
  type Runner,
  type Running,
  type StepResult,
  type World,
} from '../support/index.js'

/* Random sequences of jobs on two runners and one store. Each job must see what it sees on a cold machine. */

interface Setup {
  inputs?: Inputs
  umask?: number
  /** The machine's git config. */
  config?: string
}

const MODULES = { submodules: 'recursive' }
const FILTER = '[filter "shout"]\nsmudge = tr a-z A-Z\nclean = tr A-Z a-z\n'

/** Few enough for their cold results to be worked out once. Neighbours differ in one thing. */
const SETUPS: Setup[] = [
  { config: '[core]\nautocrlf = true\n' },
  { config: FILTER },
  { umask: 0o027 },
  {},
  { inputs: MODULES },
  { inputs: { ...MODULES, lfs: 'true' } },
  { inputs: { lfs: 'true' } },
  { inputs: { 'fetch-depth': 2 } },
  { inputs: { 'fetch-depth': 0 } },
  { inputs: { 'fetch-depth': 0, filter: 'tree:0' } },
  { inputs: { 'fetch-depth': 0, filter: 'blob:none' } },
  { inputs: { 'sparse-checkout': 'src' } },
  { inputs: { 'sparse-checkout': 'docs' } },
]

const BRANCHES = ['main', 'edited', 'crlf', 'excluded', 'moved-lib', 'plain-lib']

/** What steps do to a worktree. Any may fail. */
const HABITS = [
  'echo edit > README.md; echo new > src/new.txt; mkdir empty',
  'chmod 600 README.md; chmod 700 src docs',
  'mv docs elsewhere; mv src docs',
  'git update-index --assume-unchanged README.md; echo hidden > README.md',
  'git sparse-checkout set nothing',
  'git config core.autocrlf true; rm README.md; git checkout README.md',
  'git config filter.shout.clean gone; git config filter.shout.required true; touch src/app.txt',
  'echo mine > README.md; git -c user.name=A -c user.email=a@example.com commit -qam Mine; git tag mine',
  'echo edit > lib/README.md; echo stray > lib/stray',
  'git init -q src',
]

const LOOK = `git rev-parse HEAD --symbolic-full-name HEAD; git for-each-ref; git ls-files --stage -v; git diff-files
git status --porcelain; git rev-list --all --parents | sort
if [ -e lib/.git ]; then (cd lib; git for-each-ref; git rev-list --all --objects HEAD | sort; git diff-files); fi
echo ===; git rev-list --all --objects --no-object-names --missing=allow-any | sort`

interface Plan {
  runner: number
  branch: string
  setup: number
  isClone: boolean
  cleanup: string
  isWarm: boolean
  habits: string[]
  end: 'success' | 'failure' | 'runner dies' | 'killed in main' | 'killed in post'
  /** How far into the step a kill comes. */
  killAt: number
}

function planJobs(seed: number): Plan[] {
  const random = new Random(seed)
  const plans: Plan[] = []
  const count = random.pick([2, 2, 3, 4])
  const [isClone, isWarm] = [random.chance(0.6), random.chance(0.3)]
  let setup = Math.floor(random.fraction() * SETUPS.length)
  for (let left = count - 1; left >= 0; left--) {
    const asksForOutput = random.chance(isWarm ? 0.9 : 0.05)
    const ends = ['failure', 'runner dies', 'killed in main', 'killed in post'] as const
    const anyEnd = () => (random.chance(isWarm ? 0.6 : 0.4) ? 'success' : random.pick(ends))
    plans.push({
      runner: Number(plans.length > 0 && random.chance(0.15)),
      branch: random.chance(isWarm && plans.length === 0 ? 0.7 : 0.1) ? 'main' : random.pick(BRANCHES),
      setup,
      isClone: isClone !== random.chance(0.1),
      cleanup: asksForOutput
        ? 'recycle'
        : random.pick(['keep', 'keep', 'recycle', 'recycle', 'keep-on-failure', 'remove']),
      isWarm: asksForOutput,
      habits: left > 0 ? HABITS.filter(() => random.chance(0.15)) : [],
      // Nobody would look at what the last job's post step leaves.
      end: left === 0 ? 'runner dies' : anyEnd(),
      killAt: 0.3 + 0.7 * random.fraction(),
    })
    if (random.chance(isWarm ? 0.2 : 0.5))
      setup = (setup + random.pick([1, -1, 1, -1, 5]) + SETUPS.length) % SETUPS.length
  }
  return plans
}

function makeRemote({ remote, forge }: World): void {
  const library = forge.createRemote('acme/lib')
  const lfs = '*.bin filter=lfs\n'
  const first = library.commit('main', { '.gitattributes': lfs, 'lib.bin': library.lfsPointer('library\n') })
  const second = library.commit('main', { '.gitattributes': `${lfs}*.md eol=crlf\n`, 'src/app.txt': null })
  remote.commit('main', {
    '.gitmodules': '[submodule "lib"]\n\tpath = lib\n\turl = ../lib\n',
    lib: { gitlink: first },
    '.gitattributes': `${lfs}src/*.txt filter=shout\n`,
    'src/data.bin': remote.lfsPointer('content\n'),
    'docs/app.txt': 'uno\ndos\ntres.\n',
    'run.sh': { executable: 'true\n' },
    link: { symlink: 'README.md' },
  })
  remote.tag('v1', 'main', 'One')
  remote.commit('edited', {
    'README.md': 'edit\n',
    'run.sh': 'true\n',
    link: null,
    'link/file': 'x\n',
    docs: null,
  })
  remote.commit('crlf', { 'docs/.gitattributes': '*.txt eol=crlf\n' })
  remote.commit('excluded', { '.lfsconfig': '[lfs]\n\tfetchexclude = src/data.bin\n' })
  remote.commit('moved-lib', { lib: { gitlink: second } }, { from: 'edited' })
  remote.commit('plain-lib', { lib: null, 'lib/plain.txt': 'plain\n' })
}

function modesBelow(folder: string, inner = ''): string[] {
  return fs.readdirSync(path.join(folder, inner)).flatMap((name) => {
    const file = path.join(inner, name)
    if (name === '.git') return [file]
    const stats = fs.lstatSync(path.join(folder, file))
    return [`${file} ${stats.mode.toString(8)}`, ...(stats.isDirectory() ? modesBelow(folder, file) : [])]
  })
}

interface Sight {
  files: Record<string, string>
  modes: string[]
  git: string[]
  objects: string[]
}

export class RandomJobs {
  /** How often each way to start was met. */
  readonly tally: Record<string, number> = {}
  private readonly cold = new Map<string, Sight>()
  private readonly tips: Record<string, string>
  private readonly seconds = { main: 0.5, post: 0.3 }

  constructor(private readonly world: World) {
    makeRemote(world)
    this.tips = Object.fromEntries(BRANCHES.map((branch) => [branch, world.remote.tip(branch)]))
    SETUPS.forEach(({ config = '' }, n) => write(world.box.root, { [`config-${n}`]: config }))
  }

  /** Throws, with the seed and its jobs, if one of them sees anything else than on a cold machine. */
  async check(seed: number): Promise<void> {
    const plans = planJobs(seed)
    const runners = [this.world.runner(), this.world.runner()]
    const store = this.world.box.unique('store')
    const built: string[] = []
    try {
      for (const [n, plan] of plans.entries()) {
        await this.runJob(runners[plan.runner] as Runner, store, plan, built).catch((error: unknown) => {
          const jobs = plans
            .slice(0, n + 1)
            .map((each) => JSON.stringify({ ...each, setup: SETUPS[each.setup] }))
          throw new Error(`Seed ${seed}:\n${jobs.join('\n')}\n${(error as Error).message}`)
        })
      }
    } finally {
      for (const runner of runners) this.discard(runner)
      removeTree(store)
      this.world.forge.reset()
    }
  }

  private discard(runner: Runner): void {
    runner.abandonJob()
    removeTree(path.dirname(runner.work))
  }

  private start(runner: Runner, store: string, plan: Plan): { job: Job; step: Running<StepResult> } {
    const { inputs, umask = 0o022 } = SETUPS[plan.setup] as Setup
    const job = runner.job({
      ref: `refs/heads/${plan.branch}`,
      sha: this.tips[plan.branch],
      payload: { repository: { id: 1, default_branch: 'main' } },
      serverUrl: this.world.forge.ipUrl,
      env: { GIT_CONFIG_GLOBAL: this.world.box.path(`config-${plan.setup}`) },
    })
    const own = { store, cleanup: plan.cleanup, clean: String(!plan.isWarm), artifact: 'none' }
    const where = plan.isClone ? { path: '.' } : { ref: `w: ${plan.branch}` }
    const usual = process.umask(umask)
    try {
      return { job, step: job.start({ ...inputs, ...own, ...where }, { actionDir: projectRoot }) }
    } finally {
      process.umask(usual)
    }
  }

  private async look(job: Job, folder: string, habits: string[]): Promise<Sight> {
    const isOutput = (file: string): boolean => /^build\b/.test(file)
    const files = Object.fromEntries(Object.entries(describeTree(folder)).filter(([file]) => !isOutput(file)))
    const modes = modesBelow(folder).filter((file) => !isOutput(file))
    const script = [LOOK, ...habits.map((habit) => `(${habit}) > /dev/null || true`)].join('\n')
    const { stdout } = succeeded(await job.run(script, folder))
    const [git = [], objects = []] = stdout.split('===\n').map((part) => part.split('\n'))
    return { files, modes: modes.sort(), git, objects }
  }

  private async onColdMachine(plan: Plan): Promise<Sight> {
    const key = JSON.stringify([plan.branch, plan.setup, plan.isClone])
    const known = this.cold.get(key)
    if (known) return known
    const [runner, store] = [this.world.runner(), this.world.box.unique('store')]
    const { job, step } = this.start(runner, store, { ...plan, cleanup: 'remove', isWarm: false })
    const sight = await this.look(job, succeeded(await step.done).output('path'), [])
    this.discard(runner)
    removeTree(store)
    this.cold.set(key, sight)
    return sight
  }

  private async kill(job: Job, step: Running<StepResult>, seconds: number): Promise<void> {
    await Promise.race([sleep(seconds * 1000), step.done])
    job.abandon()
    await Promise.all([step.done, step.gone])
  }

  /** `built` is the output that jobs which may hand it on have written. */
  private async runJob(runner: Runner, store: string, plan: Plan, built: string[]): Promise<void> {
    const { job, step } = this.start(runner, store, plan)
    if (plan.end === 'killed in main') return this.kill(job, step, this.seconds.main * plan.killAt)
    const result = succeeded(await step.done)
    this.seconds.main = result.seconds
    const folder = result.output('path')
    const how =
      /starts warm/.exec(result.stdout) ??
      /from recycled files/.exec(result.stdout) ??
      /^(Created|Reused)/m.exec(result.stdout)
    this.tally[String(how?.[0])] = (this.tally[String(how?.[0])] ?? 0) + 1

    if (exists(folder, 'build')) {
      const found = read(folder, 'build/out')
      const isOurs = [plan.branch, 'main'].some((branch) => found.startsWith(`${branch} ${folder} `))
      assert.ok(plan.isWarm && isOurs && built.includes(found), `It got the output "${found}"`)
    }
    const seen = await this.look(job, folder, plan.habits)
    const cold = await this.onColdMachine(plan)
    const { filter, 'sparse-checkout': sparse } = SETUPS[plan.setup]?.inputs ?? {}
    // A partial clone may have more than it asked for.
    if (filter ?? sparse) seen.objects = seen.objects.filter((oid) => cold.objects.includes(oid))
    assert.deepEqual(seen, cold)

    const output = `${plan.branch} ${folder} ${job.runId}`
    write(folder, { 'build/out': output })
    if (plan.isWarm && (plan.end === 'success' || plan.end === 'killed in post')) built.push(output)
    if (plan.end === 'runner dies') return job.abandon()
    if (plan.end === 'killed in post') return this.kill(job, job.startPost(), this.seconds.post * plan.killAt)
    const [post] = await job.finish({ status: plan.end })
    this.seconds.post = post?.seconds ?? this.seconds.post
  }
}

import { createHash, randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  exists,
  FIRST_RELEASE,
  hasFirstRelease,
  hasLfs,
  Random,
  read,
  Runner,
  succeeded,
  unpackRelease,
  withWorld,
  write,
  type Remote,
  type World,
} from '../../__tests__/support/index.js'
import { describeLoss, IDENTITY, isOnDisk, Ledger } from './ledger.js'

/* Jobs of several repositories and releases share a store that has `store-max-size`, and nobody prunes. */

export interface SizeLimitOptions {
  jobs: number
  limitMiB: number
  seed: number
  onProgress?: (done: number, failures: string[]) => void
}

export interface SizeLimitResult {
  killed: number
  ofReleases: number
  edits: number
  unpushedLfsObjects: number
  pushedMiB: number
  /** By `du`, each time that all runners have ended a job. */
  largestMiB: number
  seconds: number
  failures: string[]
}

const RUNNERS = 3
const JOBS_PER_ROUND = 12
const NAMES = ['app', 'docs', 'firmware', 'website']
const SECOND_RELEASE = 'fe7eaa3'
const BLOB_BYTES = 150_000
const LFS_BYTES = 400_000

interface Project {
  remote: Remote
  ledger: Ledger
  runners: Runner[]
  /** The LFS objects that jobs committed and never pushed. */
  unpushed: string[]
}

class Machine {
  readonly projects: Project[]
  readonly counts = { killed: 0, ofReleases: 0, pushedBytes: 0 }
  private readonly releases: string[]

  constructor(
    private readonly world: World,
    private readonly limit: string,
  ) {
    this.releases = hasFirstRelease
      ? [FIRST_RELEASE, SECOND_RELEASE].map((commit) => unpackRelease(world.box, commit))
      : []
    this.projects = NAMES.map((name) => {
      const remote = world.forge.createRemote(`fleet/${name}`)
      remote.commit('main', { '.gitattributes': '*.lfs filter=lfs -text\n' })
      const runners = Array.from({ length: RUNNERS }, () => new Runner({ ...world, remote }))
      return { remote, runners, ledger: new Ledger(world.box, world.store, name), unpushed: [] }
    })
  }

  /** Returns the new commit, and the content of its LFS file. */
  private push({ remote }: Project): { sha: string; asset: string } {
    const asset = randomBytes(LFS_BYTES / 2).toString('hex')
    this.counts.pushedBytes += BLOB_BYTES + LFS_BYTES
    return {
      asset,
      sha: remote.commit('main', {
        'data.bin': randomBytes(BLOB_BYTES),
        'asset.lfs': remote.lfsPointer(asset),
      }),
    }
  }

  /** Commits an LFS file and deletes it again, so that its object is the only copy. */
  private async commitLfsFile(project: Project, worktree: string): Promise<void> {
    const content = randomBytes(2000)
    write(worktree, { 'draft.lfs': content })
    const script = 'git add draft.lfs; git commit -qm Draft; git rm -q draft.lfs; git commit -qm Gone'
    succeeded(await this.world.box.exec('sh', ['-ec', script], { cwd: worktree, env: IDENTITY }))
    project.unpushed.push(createHash('sha256').update(content).digest('hex'))
  }

  /** `isPlain` is a job of this version that ends in order. */
  async runJob(project: Project, lane: number, random: Random, isPlain = false): Promise<void> {
    const runner = project.runners[lane] as Runner
    const { sha, asset } = this.push(project)
    const job = runner.job({ sha, serverUrl: this.world.forge.ipUrl })
    // The first release changes what a store may give up, so it stays with one repository.
    const releases = this.releases.slice(project === this.projects[0] ? 0 : 1)
    const actionDir =
      !isPlain && releases.length > 0 && random.chance(0.15) ? random.pick(releases) : undefined
    const killAt = !isPlain && random.chance(0.12) ? random.pick(['create', 'work', 'post']) : undefined
    if (actionDir) this.counts.ofReleases++
    if (killAt) this.counts.killed++
    const inputs = {
      store: this.world.store,
      lfs: String(hasLfs),
      artifact: 'none',
      cleanup: random.pick(['remove', 'recycle']),
      ...(!actionDir && { 'store-max-size': this.limit }),
    }
    const killSoon = (): Promise<void> => sleep(random.pick([300, 600, 1200, 2400])).then(() => job.abandon())
    try {
      const creating = job.start(inputs, { actionDir }).done
      if (killAt === 'create') return void (await Promise.all([creating, killSoon()]))
      const worktree = succeeded(await creating).output('path')
      if (hasLfs && read(worktree, 'asset.lfs') !== asset) throw new Error('The LFS file is wrong')
      if (hasLfs && random.chance(0.1)) await this.commitLfsFile(project, worktree)
      const edits = killAt || random.chance(0.2) ? project.ledger.edit(worktree) : []
      succeeded(await this.world.box.exec('git', ['fsck', '--connectivity-only'], { cwd: worktree }))
      if (!edits.every(isOnDisk)) throw new Error("A live job's worktree was changed under it")
      if (killAt === 'post') await Promise.all([job.startPost().done, killSoon()])
      const [warning] = killAt ? [] : (await job.finish()).flatMap((post) => succeeded(post).warnings)
      if (warning) throw new Error(warning)
    } finally {
      job.abandon()
      runner.wipeTemp()
    }
  }

  async sizeMiB(): Promise<number> {
    return parseInt((await this.world.box.exec('du', ['-sk', this.world.store])).stdout) / 1024
  }

  async losses({ ledger, unpushed }: Project): Promise<string[]> {
    const isLost = (oid: string): boolean =>
      !exists(ledger.repository(), 'lfs', 'objects', oid.slice(0, 2), oid.slice(2, 4), oid)
    const damage = await ledger.damage()
    return [
      ...ledger.notBackedUp().map(describeLoss),
      ...unpushed.filter(isLost).map((oid) => `lost the LFS object ${oid}`),
      ...(damage ? [`git fsck: ${damage}`] : []),
    ]
  }
}

export function stressSizeLimit({
  jobs,
  limitMiB,
  seed,
  onProgress,
}: SizeLimitOptions): Promise<SizeLimitResult> {
  return withWorld({}, async (world) => {
    const began = performance.now()
    const machine = new Machine(world, `${limitMiB} MiB`)
    const { projects, counts } = machine
    const failures: string[] = []
    let started = 0
    let largestMiB = 0
    const run = async (lane: number, plainJobOf?: Project): Promise<void> => {
      const number = ++started
      const random = new Random(`${seed}/${number}`)
      await machine
        .runJob(plainJobOf ?? random.pick(projects), lane, random, plainJobOf !== undefined)
        .catch((error: unknown) => failures.push(`job ${number}: ${String(error)}`))
      onProgress?.(number, failures)
    }
    const checkSize = async (): Promise<void> => {
      const size = await machine.sizeMiB()
      largestMiB = Math.max(largestMiB, size)
      if (size > limitMiB) failures.push(`after job ${started} the store holds ${size.toFixed(1)} MiB`)
    }
    while (started < jobs - projects.length) {
      const end = Math.min(started + JOBS_PER_ROUND, jobs - projects.length)
      const lanes = Array.from({ length: RUNNERS }, async (_, lane) => {
        while (started < end - 1) await run(lane)
      })
      await Promise.all(lanes)
      // The job that ended last may have been killed, or been of a release that knows no limit.
      await run(0, projects[started % projects.length])
      await checkSize()
    }
    // One more job in each repository backs up what the killed ones left.
    for (const project of projects) await run(0, project)
    await checkSize()
    for (const project of projects) failures.push(...(await machine.losses(project)))
    return {
      ...counts,
      edits: projects.flatMap(({ ledger }) => ledger.edits).length,
      unpushedLfsObjects: projects.flatMap(({ unpushed }) => unpushed).length,
      pushedMiB: counts.pushedBytes / 1024 ** 2,
      largestMiB,
      seconds: (performance.now() - began) / 1000,
      failures,
    }
  })
}

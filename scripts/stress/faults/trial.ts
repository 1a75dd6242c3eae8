import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import {
  exists,
  projectRoot,
  read,
  until,
  write,
  type Inputs,
  type Job,
  type StepResult,
  type World,
} from '../../../__tests__/support/index.js'
import { blobId } from '../ledger.js'
import { FAULTS, type Fault, type FaultName } from './faults.js'
import { Machine } from './machine.js'

/* One fault at one moment, under one way of use: the job that it strikes, and the next. */

export const MOMENTS = ['before the job', 'in a step', 'during the post step'] as const
export type Moment = (typeof MOMENTS)[number]

export interface Way {
  actionDir: string
  inputs: Inputs
  hasStore?: boolean
  /** It is actions/checkout, of which we only ask whether its jobs work. */
  isReference?: boolean
}

const OURS = { artifact: 'none', 'backup-max-size': '8 MiB' }
const CHECKOUT = path.join(projectRoot, 'checkout')

export const WAYS = {
  'the checkout action': { actionDir: CHECKOUT, inputs: OURS },
  'path: .': { actionDir: projectRoot, inputs: { ...OURS, path: '.' } },
  'sibling worktrees': { actionDir: projectRoot, inputs: { ...OURS, ref: ['a: main', 'b: main'] } },
  'a store': { actionDir: CHECKOUT, inputs: OURS, hasStore: true },
  'siblings on a store': { actionDir: projectRoot, inputs: { ...OURS, ref: 'a: main' }, hasStore: true },
  recycling: { actionDir: CHECKOUT, inputs: { ...OURS, cleanup: 'recycle', clean: false }, hasStore: true },
} satisfies Record<string, Way>

export type WayName = keyof typeof WAYS

export interface Outcome {
  /** For the job that was struck and for the next: why its checkout failed, if it did. */
  refusals: (string | undefined)[]
  /** What must never happen, whatever actions/checkout does. */
  problems: string[]
}

const RAW_ERROR =
  /\bE(ACCES|PERM|NOSPC|ROFS|MFILE|NOENT|BUSY|NOTEMPTY|XDEV|EXIST)\b|No space left|Permission denied|Read-only file system|Too many open files/
const WAY_OUT =
  /\b(Free some room|Fix the owner|Mount it|Raise the limit|Stop (it|that process)|run this again|make it writable)/

/** A `git` that stops before its nth run, until it is told to go on. */
function pausingGit(folder: string, nth: number): string {
  const git = execFileSync('sh', ['-c', 'command -v git']).toString().trim()
  return `#!/bin/sh
echo >>"${folder}/runs"
if [ "$(wc -l <"${folder}/runs")" -ge ${nth} ]; then
  : >"${folder}/paused"
  until [ -e "${folder}/go" ]; do sleep 0.01; done
fi
exec "${git}" "$@"
`
}

class Trial {
  readonly problems: string[] = []
  private readonly machine: Machine
  private edits: string[] = []
  private worktree = ''
  private jobs = 0

  constructor(
    private readonly world: World,
    private readonly fault: Fault,
    private readonly way: Way,
  ) {
    this.machine = new Machine(world)
  }

  private strike(): void {
    const { machine, fault } = this
    if (fault.takesBackups) {
      const saved = machine.backedUp()
      this.edits = this.edits.filter((edit) => !saved.has(blobId(`${edit}\n`)))
    }
    fault.strike(machine, this.worktree)
  }

  private checkWords(name: string, { errors, warnings, log }: StepResult): void {
    if (process.env.FAULTS_VERBOSE) console.error(`--- ${name}\n${log}`)
    if (log.includes('Unexpected error')) this.problems.push(`${name} met a bug:\n${log}`)
    for (const message of [...errors, ...warnings])
      if (RAW_ERROR.test(message) && !WAY_OUT.test(message))
        this.problems.push(`${name} gave no way out: ${message}`)
  }

  private checkFiles(name: string, commit: string): void {
    const { box } = this.world
    const mayStay = (line: string): boolean =>
      Boolean(this.fault.leaves?.test(line)) || (this.way.inputs.clean === false && line === '!! build/')
    const status = box.git(this.worktree, '--no-optional-locks', 'status', '--porcelain', '--ignored')
    const strange = status.split('\n').filter((line) => line && !mayStay(line))
    if (strange.length > 0) this.problems.push(`${name} did not start clean: ${strange.join(', ')}`)
    if (box.git(this.worktree, 'rev-parse', 'HEAD') !== commit)
      this.problems.push(`${name} got another commit`)
  }

  /** Checks out a new commit, builds and edits. Returns the job, and why its checkout failed if it did. */
  private async begin(): Promise<{ job: Job; refusal?: string }> {
    const { machine, way, world } = this
    const name = `job ${++this.jobs}`
    world.remote.commit('main', { 'version.txt': `${machine.disk.root} ${name}\n` })
    const job = machine.disk.withRoomForRunner(() => machine.runner.job())
    const inputs = { ...way.inputs, store: way.hasStore ? machine.store : undefined }
    const running = machine.disk.withRoomForRunner(() =>
      job.start(way.isReference ? {} : inputs, { actionDir: way.actionDir, env: { ...machine.env } }),
    )
    machine.limit(running)
    const main = await running.done
    this.checkWords(name, main)
    if (main.code !== 0) return { job, refusal: main.errors.join(' ') || main.log }
    this.worktree = main.outputs.path ?? job.workspace
    this.checkFiles(name, world.remote.tip('refs/heads/main'))
    const edit = `an edit of ${name} on ${machine.disk.root}`
    machine.sh('cd "$1"; mkdir -p build; echo out >build/out; echo "$2" >notes.txt', this.worktree, edit)
    if (exists(this.worktree, 'notes.txt') && read(this.worktree, 'notes.txt')) this.edits.push(edit)
    return { job }
  }

  /** With `strikeAt`, the fault strikes before the post step's git command of that number, or else at its end. */
  private async end(job: Job, strikeAt?: number): Promise<void> {
    const { machine } = this
    const { elsewhere } = machine
    const env = { ...machine.env }
    if (strikeAt) {
      write(elsewhere, { 'bin/git': { executable: pausingGit(elsewhere, strikeAt) } })
      env.PATH = `${path.join(elsewhere, 'bin')}:${job.env.PATH}`
    }
    const running = machine.disk.withRoomForRunner(() => job.startPost({ env }))
    machine.limit(running)
    if (strikeAt) {
      await until(() => exists(elsewhere, 'paused') || running.child.exitCode !== null)
      this.strike()
      machine.limit(running)
      fs.writeFileSync(path.join(elsewhere, 'go'), '')
    }
    const post = await running.done
    const name = `the post step of job ${this.jobs}`
    this.checkWords(name, post)
    if (post.code !== 0) this.problems.push(`${name} failed:\n${post.log}`)
    job.abandon()
  }

  private checkNothingIsLost(): void {
    const { machine } = this
    const saved = machine.backedUp()
    for (const edit of this.edits)
      if (!saved.has(blobId(`${edit}\n`)) && !machine.hasOnDisk(edit)) this.problems.push(`lost ${edit}`)
    for (const [file, content] of machine.precious) {
      if (!exists(file) || read(file) !== content) this.problems.push(`${file} was deleted through a mount`)
      if (saved.has(blobId(content))) this.problems.push(`${file} was read through a mount`)
    }
  }

  private async runEarlierJob(dies = false): Promise<void> {
    const { job, refusal } = await this.begin()
    if (refusal) throw new Error(`A job on a sound machine failed: ${refusal}`)
    if (dies) job.abandon()
    else await this.end(job)
  }

  async run(moment: Moment, gitCommand: number): Promise<Outcome> {
    try {
      const isBefore = moment === 'before the job'
      if (isBefore || this.way.inputs.cleanup === 'recycle')
        await this.runEarlierJob(isBefore && this.fault.isOfJob)
      if (isBefore) this.strike()

      const struck = await this.begin()
      if (moment === 'in a step') this.strike()
      await this.end(struck.job, moment === 'during the post step' ? gitCommand : undefined)

      const next = await this.begin()
      await this.end(next.job)
      this.checkNothingIsLost()
      return { refusals: [struck.refusal, next.refusal], problems: this.problems }
    } finally {
      await this.machine.dispose()
    }
  }
}

/** `gitCommand` is the post step's git command before which a fault of that moment strikes. */
export function tryFault(
  world: World,
  { fault, moment, way, gitCommand }: { fault: FaultName; moment: Moment; way: Way; gitCommand: number },
): Promise<Outcome> {
  return new Trial(world, FAULTS[fault], way).run(moment, gitCommand)
}

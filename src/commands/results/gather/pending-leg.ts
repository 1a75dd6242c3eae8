/* The sending side of `gather`. A step notes what it knows as it goes, so that a result is sent however it ends. */

import fs from 'node:fs'
import path from 'node:path'
import { masked, type SecretPrint } from '../../../backup/secrets.js'
import { isOid } from '../../../git/objects.js'
import { shortRefName } from '../../../git/refs.js'
import type { JobStatus } from '../../../job/job-status.js'
import type { Options } from '../../../options/table.js'
import { splitPinned } from '../../../remote/pinned-ref.js'
import type { RefRequest } from '../../../remote/ref-list.js'
import { nameFor } from '../../../remote/worktree-names.js'
import { endOfLog, notRun, withUnmatched, type RunResult } from '../../../report/run-results.js'
import { Cancelled, Failure, messageOf } from '../../../system/errors.js'
import { lstat, makeFolder, readJson, removeFolder, writeAtomically } from '../../../system/fs/files.js'
import type { Log } from '../../../system/log.js'
import { formatSize, redact } from '../../../system/text/text.js'
import { worktreeAt } from '../../../worktree/registry.js'
import { markAsResults, readTests, withTestsRead, type TestsRead } from '../compare/test-files.js'
import { collect, distinctFolders, type Collected, type CollectSource } from '../run/collect.js'
import { Masks, secretsIn } from '../run/masks.js'
import { identify, keyOf } from './identity.js'
import { underJobStatus, verdictOfJob, verdictOfKilledStep } from './job-verdict.js'
import {
  encodePath,
  FILES_FOLDER,
  formatLegName,
  LEG_RECORD,
  MAX_RECORD_BYTES,
  RECORD_FILE,
  type LegName,
  type LegRecord,
} from './leg-format.js'

const LOCK_SECONDS = 10

export interface Entry {
  result: RunResult
  /** Where to collect its files from. */
  folder?: string
  /** What `junit` found, if the leg has no script and its worktree has been read. */
  testsRead?: TestsRead
}

interface Notes extends Omit<LegName, 'label' | 'unique'> {
  about: Omit<LegRecord, 'results' | 'executables'>
  /** In milliseconds. */
  started: number
  /** `step`: it has not ended yet. `job`: it ran no script, so the job's status counts. */
  waitsFor?: 'step' | 'job'
  hasStepFailed?: boolean
  entries: Entry[]
  globs?: string[]
  junit?: string[]
  secrets: SecretPrint[]
  packed?: Packed
}

export interface Packed {
  name: string
  folder: string
  fileCount: number
  /** Why its results were turned into failures. */
  trouble?: string
}

/** What can be said of a ref before anyone has asked the remote. */
function resultAsTyped({ spec, name }: RefRequest): RunResult {
  const { ref, commit = isOid(spec) ? spec : null } = splitPinned(spec)
  return notRun({ name: name ?? nameFor(shortRefName(ref) || 'default'), ref: ref || null, commit }, 'failed')
}

/** What stands for the step's results if it fails before it has any. */
function resultsExpected({ ref = [], jobMatrix }: Options, job: string): RunResult[] {
  const typed = ref.filter(({ exclude }) => !exclude).map(resultAsTyped)
  if (typed.length > 0) return typed
  const planned = jobMatrix?.planned?.refs ?? [{ name: job, ref: null, commit: null }]
  return planned.map((about) => notRun(about, 'failed'))
}

export function runAttempt(env: NodeJS.ProcessEnv): number {
  return Number(env.GITHUB_RUN_ATTEMPT) || 1
}

export class PendingLeg {
  private constructor(
    private readonly folder: string,
    private readonly notes: Notes,
  ) {}

  /** `folder` is private, and lasts until the leg is sent. `step` is the same in every attempt. */
  static open(
    folder: string,
    options: Options,
    { env, legSteps }: { env: NodeJS.ProcessEnv; legSteps?: string[] },
    step: string,
  ): PendingLeg {
    const job = (env.GITHUB_JOB ?? 'job').replace(/[^\w-]/g, '-').slice(0, 100)
    const { jobIndex: index, jobTotal: total, jobMatrix: cell, collect: globs, junit } = options
    const os = env.RUNNER_OS?.toLowerCase().replace(/\W/g, '').slice(0, 20) || undefined
    const results = resultsExpected(options, job)
    const names = results.map(({ name }) => name)
    const identity = identify({ job, cell, index, total, os, step, selectors: options.worktree, names })
    return new PendingLeg(folder, {
      job,
      plan: identity.plan,
      key: keyOf(identity),
      attempt: runAttempt(env),
      about: {
        plannedLeg: cell?.planned?.name,
        dimensions: cell?.dimensions,
        index,
        total,
        os,
        step,
        steps: legSteps,
      },
      started: Date.now(),
      waitsFor: 'step',
      entries: results.map((result) => ({ result })),
      globs,
      junit,
      secrets: [],
    }).note({})
  }

  static reopen(folder: string): PendingLeg {
    const notes = readJson(path.join(folder, 'notes.json')) as Notes | undefined
    if (!notes) throw new Failure(`A later step deleted ${folder}, which held it.`)
    return new PendingLeg(folder, notes)
  }

  private note(changes: Partial<Notes>): this {
    writeAtomically(path.join(this.folder, 'notes.json'), JSON.stringify(Object.assign(this.notes, changes)))
    return this
  }

  scriptsRan(entries: Entry[], secrets: SecretPrint[], hasStepFailed: boolean): void {
    this.note({ waitsFor: undefined, entries, secrets, hasStepFailed })
  }

  waitForJob(entries: Entry[], secrets: SecretPrint[]): void {
    this.note({ waitsFor: 'job', entries, secrets })
  }

  stepFailed(error: unknown): void {
    if (this.notes.waitsFor !== 'step') return
    const verdict = {
      status: error instanceof Cancelled ? ('cancelled' as const) : ('failed' as const),
      reason: 'The step ended before any script had run.',
      log: endOfLog(redact(messageOf(error))),
    }
    this.scriptsRan(
      this.notes.entries.map(({ result }) => ({ result: { ...result, ...verdict } })),
      [],
      true,
    )
  }

  /** For a leg with no script. Of the job's secrets, only the step's own variables and our prints are known here. */
  private async readTestsIn(entries: Entry[], log: Log): Promise<void> {
    const { junit, secrets, waitsFor } = this.notes
    if (waitsFor !== 'job' || !junit) return
    const own = Object.entries(process.env).filter(([name]) => !/^(INPUT|STATE)_/.test(name))
    const { possible } = secretsIn(Object.fromEntries(own))
    const masks = new Masks().with([...secretsIn(process.env).likely, ...possible])
    const hide = (text: string): string => masks.hide(masked(text, secrets))
    const locking = { label: "'junit'", timeoutSeconds: LOCK_SECONDS, log }
    for (const entry of entries) {
      if (!entry.folder || entry.testsRead) continue
      entry.testsRead = await readTests(entry.folder, junit, hide)
      const worktree = entry.testsRead.files.length > 0 && worktreeAt(entry.folder, locking)
      if (worktree) await markAsResults(worktree, entry.testsRead.files)
    }
    this.note({})
  }

  /** Takes the files of these worktrees now, as they will be gone by the job's end. */
  async collectEarly(worktrees: string[], log: Log): Promise<void> {
    const { entries, globs, secrets, waitsFor } = this.notes
    await this.readTestsIn(
      entries.filter(({ folder }) => folder && worktrees.includes(folder)),
      log,
    )
    if (waitsFor !== 'job' || !globs) return
    const sources = entries.flatMap((entry, position): CollectSource[] => {
      const { result, folder } = entry
      if (!folder || !worktrees.includes(folder)) return []
      const copy = (entry.folder = makeFolder(path.join(this.folder, `early-${position}`)))
      return [
        { name: result.name, folder, shouldMatch: false, place: (relative) => path.join(copy, relative) },
      ]
    })
    await collect(sources, { globs, secrets, log })
    this.note({})
  }

  private finalResults(jobStatus: JobStatus | undefined): RunResult[] {
    const { entries, waitsFor, started } = this.notes
    const names = distinctFolders(entries.map(({ result }) => result.name))
    const verdict =
      waitsFor === 'job'
        ? { ...verdictOfJob(jobStatus), seconds: Math.round((Date.now() - started) / 10) / 100 }
        : waitsFor && verdictOfKilledStep(jobStatus)
    return entries.map(({ result, testsRead }, position) => {
      const named = { ...result, ...verdict, name: names[position] as string }
      return testsRead ? withTestsRead(named, testsRead) : named
    })
  }

  private async packFiles(
    results: RunResult[],
    folder: string,
    log: Log,
  ): Promise<Pick<Collected, 'unmatched'> & { placed: string[] }> {
    const { entries, globs, secrets, waitsFor } = this.notes
    const placed: string[] = []
    const sources = results.flatMap(({ name, status }, position): CollectSource[] => {
      const from = entries[position]?.folder
      if (!from || !globs) return []
      if (!lstat(from))
        throw new Failure(`${from} was removed before the job's end, so its files could not be collected.`)
      const place = (relative: string): string => {
        placed.push(`${name}/${encodePath(relative)}`)
        return path.join(folder, placed.at(-1) as string)
      }
      return [{ name, folder: from, shouldMatch: waitsFor === 'job' && status === 'passed', place }]
    })
    const { unmatched } = await collect(sources, { globs: globs ?? [], secrets, log })
    return { placed, unmatched }
  }

  /** Writes the leg's folder. Whatever goes wrong with its files or outputs, it still has results, which say so. */
  private async packOnce(jobStatus: JobStatus | undefined, log: Log): Promise<Packed> {
    const { about, entries } = this.notes
    await this.readTestsIn(entries, log)
    const results = this.finalResults(jobStatus)
    const label = `${results[0]?.name ?? 'none'}${results.length > 1 ? `+${results.length - 1}` : ''}`
    const folder = path.join(this.folder, 'leg')
    const files = path.join(folder, FILES_FOLDER)
    const record = path.join(folder, RECORD_FILE)
    const packed: Packed = { name: formatLegName({ ...this.notes, label }), folder, fileCount: 0 }
    try {
      const { placed, unmatched } = await this.packFiles(results, files, log)
      const executables = placed.filter((file) => (lstat(path.join(files, file))?.mode ?? 0) & 0o100)
      const noted = results.map((result) => withUnmatched(result, unmatched.get(result.name)))
      LEG_RECORD.write(record, { ...about, results: noted, executables })
      if (fs.statSync(record).size > MAX_RECORD_BYTES)
        throw new Failure(
          `The scripts' outputs${results.some(({ tests }) => tests) ? ' and tests' : ''} are larger than ${formatSize(MAX_RECORD_BYTES)}. Write them to files, and collect those.`,
        )
      packed.fileCount = placed.length
    } catch (error) {
      removeFolder(files)
      const reason = (packed.trouble = redact(messageOf(error)))
      const failed = results.map((result): RunResult => ({
        ...result,
        status: 'failed',
        outputs: {},
        tests: undefined,
        reason,
      }))
      LEG_RECORD.write(record, { ...about, results: failed, executables: [] })
    }
    this.note({ packed })
    return packed
  }

  /** `cleanup` packs before the job has ended, and the post step asks again. The worse status counts. */
  async pack(jobStatus: JobStatus | undefined, log: Log): Promise<Packed> {
    const packed = this.notes.packed ?? (await this.packOnce(jobStatus, log))
    const file = path.join(packed.folder, RECORD_FILE)
    const record = LEG_RECORD.read(file)
    if (!record) throw new Failure(`A later step deleted or changed ${file}, which held it.`)
    const results = underJobStatus(record.results, jobStatus, this.notes.hasStepFailed ?? false)
    LEG_RECORD.write(file, { ...record, results })
    return packed
  }
}

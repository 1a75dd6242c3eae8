/* The receiving side: one table and one folder from all legs of a matrix. Nothing in a leg is trusted. */

import fs from 'node:fs'
import path from 'node:path'
import { isSafePath } from '../../backup/safe-path.js'
import { parsePlan, type PlannedRef } from '../../options/planned-legs.js'
import { ARTIFACT_PREFIX, artifactSuffix } from '../../report/artifact.js'
import { restoreFrom, type LegBackup } from '../../report/markdown.js'
import {
  failuresOf,
  notRun,
  publicResult,
  resultLines,
  troubleLines,
  type RunResult,
} from '../../report/run-results.js'
import { badInput, Failure, messageOf } from '../../system/errors.js'
import { toBytePath } from '../../system/fs/byte-path.js'
import { makeFolder, readText, removeFile, removeFolder } from '../../system/fs/files.js'
import { cancellation } from '../../system/process/cancellation.js'
import { mapInParallel } from '../../system/process/concurrency.js'
import { mention } from '../../system/text/input-names.js'
import { formatSize, listed, plural, quoted } from '../../system/text/text.js'
import { Allowance, COLLECT_LIMITS } from '../run/collect.js'
import { collectedFolder } from '../run/collected-folder.js'
import type { Context, Result } from '../shared/context.js'
import { arrange, latestAttempts, type Leg, type Row } from './arrange.js'
import {
  decodePath,
  FILES_FOLDER,
  LEG_RECORD,
  MAX_RECORD_BYTES,
  parseLegName,
  RECORD_FILE,
  type LegName,
} from './leg-format.js'
import { legsInFolder, unpack, type Offered } from './leg-sources.js'

const MAX_LEGS = 2000
/** For all legs together. */
const FILE_LIMITS = { files: 1_000_000, bytes: 20 * 1024 ** 3 }
const MAX_RESULTS_BYTES = 64 * 1024 ** 2
/** A zip of files that do not shrink is a little larger than they are. */
const MAX_ZIP_BYTES = COLLECT_LIMITS.bytes * 1.05
/** Of one leg, whose backups are looked for. */
const MAX_STEPS = 20
const LEGS_AT_ONCE = 16

/** `source` is undefined for one that could not be read. */
type OpenLeg = Leg & { source?: string }

/** A limit for all legs together ends the command. Any other trouble fails one leg. */
class TooMuch extends Failure {}

function tooMuch(what: string): TooMuch {
  return new TooMuch(
    `${what}, which is the limit for one 'gather'. Send less, or gather each job by itself with ${mention('jobs')}.`,
  )
}

function troubleOf(error: unknown): string {
  cancellation.throwIfAborted()
  if (error instanceof TooMuch) throw error
  return messageOf(error).replace(/\.$/, '')
}

async function openLegs(offered: (Offered & LegName)[], scratch: string): Promise<OpenLeg[]> {
  if (offered.length > MAX_LEGS) throw tooMuch(`There are more than ${plural(MAX_LEGS, 'leg')}`)
  const usable = ({ bytes = 0 }: Offered): number => (bytes > MAX_ZIP_BYTES ? 0 : bytes)
  if (offered.reduce((sum, leg) => sum + usable(leg), 0) > FILE_LIMITS.bytes)
    throw tooMuch(`The legs are larger than ${formatSize(FILE_LIMITS.bytes)}`)
  let resultsBytes = 0
  const open = async (leg: Offered & LegName, position: number): Promise<OpenLeg> => {
    cancellation.throwIfAborted()
    if ((leg.bytes ?? 0) > MAX_ZIP_BYTES)
      throw new Failure(`it is larger than ${formatSize(COLLECT_LIMITS.bytes)}`)
    const source = await leg.fetch(path.join(scratch, `${position}.zip`), MAX_ZIP_BYTES)
    const file = path.join(scratch, `${position}.json`)
    const place = (name: string, bytes: number): string | undefined => {
      if (name !== RECORD_FILE) return undefined
      if (bytes > MAX_RECORD_BYTES)
        throw new Failure(`its ${RECORD_FILE} is larger than ${formatSize(MAX_RECORD_BYTES)}`)
      if ((resultsBytes += bytes) > MAX_RESULTS_BYTES)
        throw tooMuch(`The legs' outputs and logs are larger than ${formatSize(MAX_RESULTS_BYTES)}`)
      return file
    }
    await unpack(source, place, 0)
    const record = LEG_RECORD.readOrRefuse(file, 'it')
    if (!record) throw new Failure(`its ${RECORD_FILE} is missing or damaged`)
    const { index, total, os, steps, results, executables } = record
    return { ...leg, index, total, os, steps, results, executables, source }
  }
  return mapInParallel(offered, LEGS_AT_ONCE, (leg, position) =>
    open(leg, position).catch((error: unknown) => {
      const about = { name: leg.label.replace(/\+\d+$/, ''), ref: null, commit: null }
      const reason = `${leg.name} cannot be read: ${troubleOf(error)}.`
      return { ...leg, results: [{ ...notRun(about, 'failed'), reason }], executables: [] }
    }),
  )
}

/** Where a file of a leg goes below the `collected` folder, given the folder of each of the leg's results. */
export function collectedPath(entry: string, folders: Map<string, string>): string | undefined {
  const [top, name = '', ...rest] = entry.split('/')
  const folder = top === FILES_FOLDER ? folders.get(name) : undefined
  if (folder === undefined) return undefined
  const file = decodePath(rest.join('/'))
  if (!isSafePath(toBytePath(file))) throw new Failure(`it has a file at ${quoted(file)}`)
  return `${folder}/${file}`
}

async function unpackFiles(leg: OpenLeg, rows: Row[], collected: string, all: Allowance): Promise<void> {
  const folders = new Map(rows.map(({ ownName, result }) => [ownName, result.name]))
  const own = new Allowance(COLLECT_LIMITS)
  const isExecutable = new Set(leg.executables.map((file) => `${FILES_FOLDER}/${file}`))
  const executables: string[] = []
  await unpack(leg.source as string, (entry, bytes) => {
    cancellation.throwIfAborted()
    const relative = collectedPath(entry, folders)
    if (!relative) return undefined
    own.take(bytes)
    try {
      all.take(bytes)
    } catch (error) {
      throw tooMuch(`In all legs together ${messageOf(error)}`)
    }
    if (isExecutable.has(entry)) executables.push(path.join(collected, relative))
    return path.join(collected, relative)
  })
  for (const file of executables) fs.chmodSync(file, 0o755)
}

/** A leg whose files cannot all be had keeps none of them, and fails. */
async function collectFiles(
  legs: OpenLeg[],
  rows: Row[],
  collected: string,
  scratch: string,
): Promise<Allowance> {
  const all = new Allowance(FILE_LIMITS)
  await mapInParallel(legs, LEGS_AT_ONCE, async (leg) => {
    const own = rows.filter((row) => row.leg === leg)
    if (!leg.source || own.length === 0) return
    await unpackFiles(leg, own, collected, all).catch((error: unknown) => {
      const reason = `Its files cannot be unpacked: ${troubleOf(error)}.`
      for (const { result } of own) {
        removeFolder(path.join(collected, result.name))
        Object.assign(result, { status: 'failed', reason } satisfies Partial<RunResult>)
      }
    })
    if (path.dirname(leg.source) === scratch) removeFile(leg.source)
  })
  return all
}

/** The backup artifacts of the legs that did not pass. Of a step's two, the one with content counts. */
async function backupsOf(rows: Row[], all: Offered[]): Promise<LegBackup[]> {
  // A name that was taken has a second id after the suffix.
  const bySuffix = new Map(
    all
      .filter(({ name }) => name.startsWith(ARTIFACT_PREFIX))
      .flatMap((each) =>
        each.name
          .split('-')
          .slice(-2)
          .map((suffix) => [suffix, each] as const),
      ),
  )
  const failed = rows.filter(({ result }) => result.status !== 'passed')
  const backups: LegBackup[] = []
  for (const leg of new Set(failed.flatMap(({ leg }) => leg ?? []))) {
    const results = rows.filter((row) => row.leg === leg).map(({ result }) => result.name)
    for (const step of new Set(leg.steps?.slice(0, MAX_STEPS))) {
      const url = await bySuffix.get(artifactSuffix(step, 'full'))?.url?.()
      if (url || bySuffix.has(artifactSuffix(step, 'summary'))) backups.push({ results, url })
    }
  }
  return backups
}

function findLegs({ options, log }: Context, offered: Offered[]): (Offered & LegName)[] {
  const legs = offered.flatMap((each) => {
    const name = parseLegName(each.name)
    return name ? [{ ...each, ...name }] : []
  })
  const senders = [...new Set(legs.map(({ job }) => job))]
  for (const job of options.jobs ?? [])
    if (senders.length > 0 && !senders.includes(job))
      log.warn(`No leg came from a job with the id ${quoted(job)}. Legs came from: ${listed(senders)}.`)
  const { latest, warnings } = latestAttempts(legs.filter(({ job }) => options.jobs?.includes(job) ?? true))
  for (const warning of warnings) log.warn(warning)
  return latest
}

function planOf(context: Context): PlannedRef[][] | undefined {
  const { matrix } = context.options
  if (typeof matrix !== 'string') return matrix
  const text = readText(context.resolve(matrix))
  if (text === undefined)
    throw badInput('matrix', `there is no file ${quoted(matrix)}. Save what 'matrix' prints in it.`)
  try {
    return parsePlan(text)
  } catch (error) {
    throw badInput('matrix', `${quoted(matrix)}: ${messageOf(error)}`)
  }
}

export async function gather(context: Context): Promise<Result> {
  const { options, host, log } = context
  const [plan, collected] = [planOf(context), collectedFolder(context)]
  const all =
    options.from || !host.legSource
      ? legsInFolder(context.resolve(options.from ?? '.'))
      : await host.legSource()
  const offered = findLegs(context, all)
  if (offered.length === 0 && !plan && !options.jobs) {
    const wayOut = host.legSource
      ? "name their job in this job's 'needs'"
      : `${mention('out')}, and bring that folder here`
    throw new Failure(`There is no leg to gather. Give the legs ${mention('gather', 'true')} and ${wayOut}.`)
  }
  const legs = await openLegs(offered, context.tempDir())
  const { rows, warnings } = arrange(legs, plan, options.jobs)
  for (const warning of warnings) log.warn(warning)
  const counted = new Set(rows.map(({ leg }) => leg))
  const others = new Set(
    legs.filter((leg) => !counted.has(leg) && leg.results.length > 0).map(({ job }) => job),
  )
  if (others.size > 0) log.info(`Ignored legs of another matrix, from: ${listed([...others])}`)
  if (collected) {
    const { files, bytes } = await collectFiles(legs, rows, makeFolder(collected), context.tempDir())
    if (files > 0) log.info(`Collected ${plural(files, 'file')} (${formatSize(bytes)}) in ${collected}`)
  }
  const results = rows.map(({ result }) => result)
  if (results.length === 0 && !plan) throw new Failure('The legs had no worktree, so there is no result.')
  if (results.length === 0) log.info('The matrix is empty, so there is nothing to gather')
  const legBackups = await backupsOf(rows, all)
  const restoring = legBackups.flatMap(({ results: names, url }) =>
    url ? ['', `To restore the backup of the leg with ${listed(names, 3)}: ${restoreFrom(url)}`] : [],
  )
  return {
    outputs: { results: results.map(publicResult), collected },
    results,
    legBackups,
    tables: results.length > 0 ? [[...resultLines(results), ...troubleLines(results), ...restoring]] : [],
    failures: failuresOf(results, 'gather'),
  }
}

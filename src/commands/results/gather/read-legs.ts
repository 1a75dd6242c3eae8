/* Downloads legs, and unpacks their records and files. Nothing in a leg is trusted. */

import fs from 'node:fs'
import path from 'node:path'
import { isSafePath } from '../../../backup/safe-path.js'
import { notRun, type RunResult } from '../../../report/run-results.js'
import { groupBy, sumOf } from '../../../system/collections.js'
import { Failure, messageOf } from '../../../system/errors.js'
import { toBytePath } from '../../../system/fs/byte-path.js'
import { removeFile, removeFolder } from '../../../system/fs/files.js'
import type { Log } from '../../../system/log.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { mapInParallel } from '../../../system/process/concurrency.js'
import { mention } from '../../../system/text/input-names.js'
import { formatSize, listed, plural, quoted } from '../../../system/text/text.js'
import { Allowance, COLLECT_LIMITS } from '../run/collect.js'
import {
  decodePath,
  FILES_FOLDER,
  firstNameOf,
  isRenamedHere,
  LEG_RECORD,
  MAX_RECORD_BYTES,
  RECORD_FILE,
  type LegName,
  type LegRecord,
} from './leg-format.js'
import { unpack, type Offered } from './leg-sources.js'
import type { Leg, Row } from './rows.js'

const MAX_LEGS = 2000
/** For all legs together. */
const FILE_LIMITS = { files: 1_000_000, bytes: 20 * 1024 ** 3 }
const MAX_RESULTS_BYTES = 64 * 1024 ** 2
/** A zip of files that do not shrink is a little larger than they are. */
const MAX_ZIP_BYTES = COLLECT_LIMITS.bytes * 1.05
const LEGS_AT_ONCE = 16

export type ChosenLeg = Offered & LegName & Pick<Leg, 'timesSent'>

/** `source` is its zip or folder, and undefined if it could not be read. */
export type OpenLeg = ChosenLeg & Leg & { source?: string }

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

/** A zip may have been damaged on its way here. A `Failure` is our own refusal of what is in it. */
async function withSecondDownload<T>(leg: Offered, source: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read()
  } catch (error) {
    if (error instanceof Failure || !leg.url) throw error
    await leg.fetch(source, MAX_ZIP_BYTES)
    return read()
  }
}

/** Also returns the record's size. */
async function readRecord(source: string, file: string): Promise<[LegRecord, number]> {
  removeFile(file)
  const place = (name: string, bytes: number): string | undefined => {
    if (name !== RECORD_FILE) return undefined
    if (bytes <= MAX_RECORD_BYTES) return file
    throw new Failure(`its ${RECORD_FILE} is larger than ${formatSize(MAX_RECORD_BYTES)}`)
  }
  await unpack(source, place, 0)
  const record = LEG_RECORD.readOrRefuse(file, 'it')
  if (!record) throw new Failure(`its ${RECORD_FILE} is missing or damaged`)
  const { plannedLeg, dimensions, index, total, os, step, steps, results, executables } = record
  return [
    { plannedLeg, dimensions, index, total, os, step, steps, results, executables },
    fs.statSync(file).size,
  ]
}

export async function openLegs(offered: ChosenLeg[], scratch: string): Promise<OpenLeg[]> {
  if (offered.length > MAX_LEGS) throw tooMuch(`There are more than ${plural(MAX_LEGS, 'leg')}`)
  const usable = ({ bytes = 0 }: Offered): number => (bytes > MAX_ZIP_BYTES ? 0 : bytes)
  if (sumOf(offered, usable) > FILE_LIMITS.bytes)
    throw tooMuch(`The legs are larger than ${formatSize(FILE_LIMITS.bytes)}`)
  let resultsBytes = 0
  const open = async (leg: ChosenLeg, position: number): Promise<OpenLeg> => {
    cancellation.throwIfAborted()
    if ((leg.bytes ?? 0) > MAX_ZIP_BYTES)
      throw new Failure(`it is larger than ${formatSize(COLLECT_LIMITS.bytes)}`)
    const source = await leg.fetch(path.join(scratch, `${position}.zip`), MAX_ZIP_BYTES)
    const file = path.join(scratch, `${position}.json`)
    const [record, bytes] = await withSecondDownload(leg, source, () => readRecord(source, file))
    resultsBytes += bytes
    if (resultsBytes > MAX_RESULTS_BYTES)
      throw tooMuch(`The legs' outputs, logs and tests are larger than ${formatSize(MAX_RESULTS_BYTES)}`)
    return { ...leg, ...record, source }
  }
  return mapInParallel(offered, LEGS_AT_ONCE, (leg, position) =>
    open(leg, position).catch((error: unknown) => {
      const about = { name: firstNameOf(leg), ref: null, commit: null }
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

interface Destination {
  collected: string
  /** For all legs together. */
  allowance: Allowance
  renamed: Set<string>
}

async function unpackFiles(leg: OpenLeg, source: string, rows: Row[], to: Destination): Promise<void> {
  const folders = new Map(rows.map(({ ownName, result }) => [ownName, result.name]))
  const own = new Allowance(COLLECT_LIMITS)
  const isExecutable = new Set(leg.executables.map((file) => `${FILES_FOLDER}/${file}`))
  const executables: string[] = []
  const place = (entry: string, bytes: number): string | undefined => {
    cancellation.throwIfAborted()
    const relative = collectedPath(entry, folders)
    if (!relative) return undefined
    own.take(bytes)
    try {
      to.allowance.take(bytes)
    } catch (error) {
      throw tooMuch(`In all legs together ${messageOf(error)}`)
    }
    if (isRenamedHere(entry)) to.renamed.add(relative)
    if (isExecutable.has(entry)) executables.push(path.join(to.collected, relative))
    return path.join(to.collected, relative)
  }
  try {
    await unpack(source, place)
  } catch (error) {
    for (const folder of folders.values()) removeFolder(path.join(to.collected, folder))
    to.allowance.files -= own.files
    to.allowance.bytes -= own.bytes
    throw error
  }
  for (const file of executables) fs.chmodSync(file, 0o755)
}

/** A leg whose files cannot all be had keeps none of them, and fails. */
export async function collectFiles(legs: OpenLeg[], rows: Row[], collected: string, log: Log): Promise<void> {
  const to: Destination = { collected, allowance: new Allowance(FILE_LIMITS), renamed: new Set() }
  const rowsOfLeg = groupBy(rows, ({ leg }) => leg)
  await mapInParallel(legs, LEGS_AT_ONCE, async (leg) => {
    const { source } = leg
    const own = rowsOfLeg.get(leg)
    if (!source || !own) return
    await withSecondDownload(leg, source, () => unpackFiles(leg, source, own, to)).catch((error: unknown) => {
      const reason = `Its files cannot be unpacked: ${troubleOf(error)}.`
      for (const { result } of own)
        Object.assign(result, { status: 'failed', reason } satisfies Partial<RunResult>)
    })
    if (leg.url) removeFile(source)
  })
  const { files, bytes } = to.allowance
  if (files > 0) log.info(`Collected ${plural(files, 'file')} (${formatSize(bytes)}) in ${collected}`)
  if (to.renamed.size > 0)
    log.warn(
      `Windows forbids a character in these names, so it is percent-encoded: ${listed([...to.renamed].map(quoted))}.`,
    )
}

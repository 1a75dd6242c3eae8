/* What one leg of a matrix sends to `gather`: an artifact, or a folder, with `leg.json` and `files/<name>/<path>`. */

import { isOid } from '../../git/objects.js'
import { isSafeName } from '../../remote/worktree-names.js'
import { STATUSES, type RunResult } from '../../report/run-results.js'
import { isWindows, randomId } from '../../system/fs/files.js'
import { RecordFormat } from '../../system/fs/record-format.js'

export const RECORD_FILE = 'leg.json'
export const FILES_FOLDER = 'files'
export const MAX_RECORD_BYTES = 16 * 1024 ** 2

/** What a leg's name says, so that `gather` can choose legs before it downloads them. */
export interface LegName {
  job: string
  /** The first worktree's name, and how many more there are. */
  label: string
  /** The same in every attempt of one leg. */
  key: string
  attempt: number
}

export function formatLegName({ job, label, key, attempt }: LegName): string {
  return `worktree-leg-${job}.${label}.${key}-${attempt}-${randomId()}`
}

export function parseLegName(name: string): LegName | undefined {
  const [, job, label, key, attempt] =
    /^worktree-leg-([\w-]+)\.([\p{L}\p{N}_.+-]+)\.([0-9a-f]{8})-(\d{1,6})(?:-[0-9a-f]{8})+$/u.exec(name) ?? []
  return job && label && key ? { job, label, key, attempt: Number(attempt) } : undefined
}

export interface LegRecord {
  /** The leg's place in its job's matrix, from 0, and the size of that matrix. Not every runner tells. */
  index?: number
  total?: number
  os?: string
  /** The ids of the job's steps that may upload backups, which they do after the leg is sent. */
  steps?: string[]
  results: RunResult[]
  /** Paths below `files/`. Artifacts do not keep modes. */
  executables: string[]
}

const MAX_TOTAL = 10_000

const isText = (value: unknown): boolean => typeof value === 'string'
const isCommit = (value: unknown): boolean => typeof value === 'string' && isOid(value)
const isCount = (value: unknown): boolean =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_TOTAL
const isAbsentOr = (value: unknown, check: (value: unknown) => boolean): boolean =>
  value === undefined || value === null || check(value)

function isResult({
  name,
  ref,
  commit,
  base,
  status,
  exitCode,
  seconds,
  outputs,
  reason,
  log,
}: RunResult): boolean {
  return (
    isText(name) &&
    isSafeName(name) &&
    STATUSES.includes(status) &&
    [ref, reason, log].every((text) => isAbsentOr(text, isText)) &&
    [commit, base].every((id) => isAbsentOr(id, isCommit)) &&
    (exitCode === null || Number.isInteger(exitCode)) &&
    Number.isFinite(seconds) &&
    typeof outputs === 'object' &&
    Object.values(outputs).every(isText)
  )
}

/** Any job of the run can upload any bytes, so every field is checked. */
export const LEG_RECORD = new RecordFormat<LegRecord>(
  1,
  ({ index, total, os, steps = [], results, executables }) =>
    [index, total].every((count) => count === undefined || isCount(count)) &&
    (os === undefined || (isText(os) && /^\w{1,20}$/.test(os))) &&
    steps.every(isText) &&
    results.length <= MAX_TOTAL &&
    results.every(isResult) &&
    new Set(results.map(({ name }) => name.toLowerCase())).size === results.length &&
    executables.every(isText),
)

/** The artifact service refuses these characters in a path. */
export function encodePath(file: string): string {
  return file.replace(
    /[%":<>|*?\\\r\n]/g,
    (c) => `%${c.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  )
}

/** Windows cannot have them either, so there they stay encoded. */
export function decodePath(file: string): string {
  return file.replace(isWindows ? /%25/g : /%(25|22|3A|3C|3E|7C|2A|3F|5C|0D|0A)/g, decodeURIComponent)
}

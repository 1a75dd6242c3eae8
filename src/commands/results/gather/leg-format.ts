/* What one leg of a matrix sends to `gather`: an artifact, or a folder, with `leg.json` and `files/<name>/<path>`. */

import { isOid } from '../../../git/objects.js'
import { isObject, PLAN_ID, type Dimensions } from '../../../options/planned-legs.js'
import { isSafeName } from '../../../remote/worktree-names.js'
import { STATUSES, type RunResult } from '../../../report/run-results.js'
import { TEST_ID_LENGTH, type TestRun } from '../../../report/test-results.js'
import { isWindows, randomId } from '../../../system/fs/files.js'
import { RecordFormat } from '../../../system/fs/record-format.js'

export const RECORD_FILE = 'leg.json'
export const FILES_FOLDER = 'files'
export const MAX_RECORD_BYTES = 16 * 1024 ** 2

/** What a leg's name says, so that `gather` can choose legs before it downloads them. */
export interface LegName {
  job: string
  /** The first worktree's name, and how many more there are. */
  label: string
  /** The id of the plan that its job's matrix came from. */
  plan?: string
  /** With `plan`, it stands for the leg's identity. */
  key: string
  attempt: number
  /** Random. The same if one upload was stored twice. */
  unique: string
}

export function formatLegName({ job, label, plan, key, attempt }: Omit<LegName, 'unique'>): string {
  return `worktree-leg-${job}.${label}${plan ? `.plan-${plan}` : ''}.${key}-${attempt}-${randomId()}`
}

const LEG_NAME =
  /^worktree-leg-([\w-]+)\.([\p{L}\p{N}_.+-]+)\.([0-9a-f]{8})-(\d{1,6})-([0-9a-f]{8})(?:-[0-9a-f]{8})*$/u
const LABEL_AND_PLAN = new RegExp(`^(.+)\\.plan-(${PLAN_ID.source})$`)

export function parseLegName(name: string): LegName | undefined {
  const [, job, middle, key, attempt, unique] = LEG_NAME.exec(name) ?? []
  if (!job || !middle || !key || !unique) return undefined
  const [, label = middle, plan] = LABEL_AND_PLAN.exec(middle) ?? []
  return { job, label, plan, key, attempt: Number(attempt), unique }
}

export function firstNameOf({ label }: LegName): string {
  return label.replace(/\+\d+$/, '')
}

export interface LegRecord {
  /** The name of the plan's leg that it is. */
  plannedLeg?: string
  /** The other values of its job's matrix. */
  dimensions?: Dimensions
  /** The leg's place in its job's matrix, from 0, and the size of that matrix. Not every runner tells. */
  index?: number
  total?: number
  os?: string
  /** The id of the step that sent it, which is the same in each leg of its job. */
  step?: string
  /** The ids of the job's steps that may upload backups, which they do after the leg is sent. */
  steps?: string[]
  results: RunResult[]
  /** Paths below `files/`. Artifacts do not keep modes. */
  executables: string[]
}

const MAX_TOTAL = 10_000
/** Of `dimensions` as JSON. No input can be longer on Linux. */
const MAX_DIMENSIONS_LENGTH = 128 * 1024

const isText = (value: unknown): boolean => typeof value === 'string'
const isCommit = (value: unknown): boolean => typeof value === 'string' && isOid(value)
const isCount = (value: unknown): boolean =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_TOTAL
const isAbsentOr = (value: unknown, check: (value: unknown) => boolean): boolean =>
  value === undefined || value === null || check(value)

function isTestRun({ passed, failed, skipped, flaky, passedIds, failedIds, failures }: TestRun): boolean {
  return (
    [passed, failed, skipped, flaky].every((count) => Number.isSafeInteger(count) && count >= 0) &&
    [passedIds, failedIds].every(isText) &&
    passedIds.length === passed * TEST_ID_LENGTH &&
    failedIds.length === failed * TEST_ID_LENGTH &&
    failures.every(({ id, name, message }) => [id, name, message].every(isText))
  )
}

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
  unmatched = [],
  tests,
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
    [...Object.values(outputs), ...unmatched].every(isText) &&
    Array.isArray(unmatched) &&
    (tests === undefined || isTestRun(tests))
  )
}

/** Any job of the run can upload any bytes, so every field is checked. */
export const LEG_RECORD = new RecordFormat<LegRecord>(
  2,
  ({ plannedLeg = '', dimensions = {}, index, total, os, step = '', steps = [], results, executables }) =>
    isText(plannedLeg) &&
    isObject(dimensions) &&
    JSON.stringify(dimensions).length <= MAX_DIMENSIONS_LENGTH &&
    [index, total].every((count) => count === undefined || isCount(count)) &&
    (os === undefined || (isText(os) && /^\w{1,20}$/.test(os))) &&
    [step, ...steps].every(isText) &&
    results.length <= MAX_TOTAL &&
    results.every(isResult) &&
    new Set(results.map(({ name }) => name.toLowerCase())).size === results.length &&
    executables.every(isText),
)

/** The artifact service or Windows refuses these characters in a path. */
export function encodePath(file: string): string {
  return file.replace(
    /[%":<>|*?\\\x00-\x1f]/g,
    (c) => `%${c.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  )
}

/** Windows cannot have them either, so there they stay encoded. */
export function decodePath(file: string): string {
  return file.replace(
    isWindows ? /%25/g : /%(25|22|3A|3C|3E|7C|2A|3F|5C|0[1-9A-F]|1[0-9A-F])/g,
    decodeURIComponent,
  )
}

export function isRenamedHere(encoded: string): boolean {
  return isWindows && /%(?!25)/.test(encoded)
}

/* The folder in RUNNER_TEMP that the steps of one GitHub job share. */

import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { hasCode } from '../system/errors.js'
import {
  createdAt,
  digest,
  listFolder,
  lstat,
  makeFolder,
  randomId,
  readJson,
  removeFile,
  removeFolder,
  writeAtomically,
} from '../system/fs/files.js'

const KEY_FILE = 'key'
const SIGNS_FILE = 'job.json'
const STEP_PREFIX = 'step-'
const EVENT_IN_CONTAINER = '/github/workflow/event.json'

/** What tells one job from another on the same runner. The legs of a matrix share every ordinary variable. */
export interface JobSigns {
  /** The runner's id for the job. Actions are given it, and `run:` steps are not. */
  id?: string
  /** The host name of the job's container. Each job gets a new one. */
  container?: string
  /** When the job's first step began, in milliseconds by the file system's clock. */
  started?: number
}

export function jobIdIn(runtimeToken: string | undefined): string | undefined {
  const claims = Buffer.from(runtimeToken?.split('.')[1] ?? '', 'base64url').toString()
  return /Actions\.Results:([^\s":]+:[^\s":]+)/.exec(claims)?.[1]
}

export function signsOfJob(env: NodeJS.ProcessEnv, temp: string): JobSigns {
  // The runner makes this folder for each job, and after the first step adds nothing to it.
  const stats = lstat(path.join(temp, '_github_workflow'))
  return {
    id: jobIdIn(env.ACTIONS_RUNTIME_TOKEN),
    container: env.GITHUB_EVENT_PATH === EVENT_IN_CONTAINER ? os.hostname() : undefined,
    started: stats && Math.min(stats.birthtimeMs || Infinity, stats.mtimeMs),
  }
}

/** The surest sign that both sides have decides. */
export function isSameJob(now: JobSigns, folder: JobSigns & { madeAt: number }): boolean {
  if (now.id && folder.id) return now.id === folder.id
  if (now.container && folder.container) return now.container === folder.container
  return folder.madeAt >= (now.started ?? 0)
}

function readSigns(folder: string): JobSigns | undefined {
  return readJson(path.join(folder, SIGNS_FILE)) as JobSigns | undefined
}

/** The runner cannot wipe what a root container left, so a folder with the usual name may be an earlier leg's. */
function findFolder(temp: string, usualName: string, signs: JobSigns): string {
  const found = listFolder(temp).flatMap((name) => {
    const folder = path.join(temp, name)
    const stats = name.startsWith(usualName) ? lstat(folder) : undefined
    return stats ? [{ ...readSigns(folder), folder, madeAt: createdAt(stats) }] : []
  })
  const own = found.sort((a, b) => b.madeAt - a.madeAt).find((each) => isSameJob(signs, each))
  const suffix = found.length > 0 ? `-${digest(JSON.stringify(signs), 8)}` : ''
  return own?.folder ?? path.join(temp, usualName + suffix)
}

/** Steps may run in parallel, so the first key to be linked into place counts. */
function settleKey(folder: string, proposed: string): string {
  const file = path.join(folder, KEY_FILE)
  if (!fs.existsSync(file)) {
    const draft = path.join(makeFolder(folder), `${KEY_FILE}.${randomId()}`)
    fs.writeFileSync(draft, proposed)
    try {
      fs.linkSync(draft, file)
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) fs.renameSync(draft, file)
    }
    removeFile(draft)
  }
  return fs.readFileSync(file, 'utf8')
}

/** Finds or makes this job's folder, and the key by which its worktrees name it. */
export function openJobFolder(
  temp: string,
  usualName: string,
  signs: JobSigns,
): { folder: string; key: string } {
  const folder = findFolder(temp, usualName, signs)
  // A key that follows from the id survives a step that empties RUNNER_TEMP.
  const key = settleKey(folder, signs.id ? digest(`${signs.id} ${usualName}`) : randomId() + randomId())
  const known = readSigns(folder)
  const { id = signs.id, container = signs.container } = known ?? {}
  if (id !== known?.id || container !== known?.container)
    writeAtomically(path.join(folder, SIGNS_FILE), JSON.stringify({ id, container }))
  return { folder, key }
}

/** Undefined once the job has ended. It throws if the folder is another user's. */
export function keyIn(jobFolder: string): string | undefined {
  const file = path.join(jobFolder, KEY_FILE)
  return lstat(file) && fs.readFileSync(file, 'utf8')
}

/** Holds a step's credentials. It is there from the step's first change until its post step has run. */
export function stepFolder(jobFolder: string, step: string): string {
  return path.join(jobFolder, STEP_PREFIX + step)
}

/** Stands for every `run:` step that made worktrees. Those have no post step, and last until the runner's wipe. */
export const COMMAND_LINE_STEP = 'cli'

/** True if the post step of another step that has made worktrees is still to come. */
export function hasLaterPostStep(jobFolder: string, step: string | undefined): boolean {
  const done = [step, COMMAND_LINE_STEP].map((name) => `${STEP_PREFIX}${name}`)
  return listFolder(jobFolder).some((name) => name.startsWith(STEP_PREFIX) && !done.includes(name))
}

/** Ends a step. The last one takes the job's folder with it, which tells other jobs that this one is over. */
export function leaveJobFolder(jobFolder: string, step: string | undefined): void {
  if (step) removeFolder(stepFolder(jobFolder, step))
  if (!listFolder(jobFolder).some((name) => name.startsWith(STEP_PREFIX))) removeFolder(jobFolder)
}

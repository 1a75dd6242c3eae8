import { spawn } from 'node:child_process'
import path from 'node:path'
import type { CacheService } from '../store/cache-entry.js'
import { makeFolder } from '../system/files.js'
import { descendantsOf, signalAll } from '../system/processes.js'

/*
 * GitHub's cache, through `@actions/cache` in a process of its own. The client cannot be aborted, takes
 * its paths from the workspace, and reports trouble only by printing it.
 */

const TASK_VARIABLE = 'WORKTREE_ACTION_CACHE_TASK'
/** An entry matches only under the same path, so it is relative. */
const ENTRY_FOLDER = 'worktree-action-objects'
const ANSWER = 'answer: '

interface Task {
  does: 'restore' | 'save'
  key: string
}

interface Answer {
  key?: string
  done?: boolean
}

export function isCacheProcess(): boolean {
  return process.env[TASK_VARIABLE] !== undefined
}

/** Runs in the process of its own. */
export async function performCacheTask(): Promise<void> {
  const { does, key } = JSON.parse(process.env[TASK_VARIABLE] ?? '') as Task
  const client = await import(/* webpackMode: "eager" */ '@actions/cache')
  const answer = (value: Answer): void => void process.stdout.write(`${ANSWER}${JSON.stringify(value)}\n`)
  const found = await client.restoreCache([ENTRY_FOLDER], key, [key], { lookupOnly: true })
  answer({ key: found })
  if (does === 'restore' && found)
    answer({ key: found, done: (await client.restoreCache([ENTRY_FOLDER], found)) !== undefined })
  if (does === 'save' && found !== key) answer({ done: (await client.saveCache([ENTRY_FOLDER], key)) !== -1 })
}

async function inOwnProcess(
  task: Task,
  cwd: string,
  timeoutSeconds: number,
): Promise<Answer & { trouble?: string }> {
  // Its archive goes into `cwd` too, so that nothing is left if it has to be stopped.
  const env = {
    ...process.env,
    [TASK_VARIABLE]: JSON.stringify(task),
    GITHUB_WORKSPACE: cwd,
    RUNNER_TEMP: cwd,
  }
  const child = spawn(process.execPath, [process.argv[1] ?? ''], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
    windowsHide: true,
  })
  let output = ''
  child.stdout.setEncoding('utf8').on('data', (text: string) => (output += text))
  let isLate = false
  const stop = async (): Promise<void> => {
    isLate = true
    if (child.pid) signalAll([...(await descendantsOf(child.pid)), child.pid], 'SIGKILL')
  }
  const timer = setTimeout(() => void stop(), timeoutSeconds * 1000)
  await new Promise((resolve) => child.on('close', resolve).on('error', resolve))
  clearTimeout(timer)
  const lines = output.split(/\r?\n/)
  const answer = JSON.parse(
    lines.findLast((line) => line.startsWith(ANSWER))?.slice(ANSWER.length) ?? '{}',
  ) as Answer
  if (answer.done) return answer
  const complaint = lines.map((line) => /^::(?:warning|error)::(.*)/.exec(line)?.[1]).find(Boolean)
  // A download URL's query is a signature.
  const trouble = isLate
    ? `The service had not finished after ${timeoutSeconds} s ('cache-timeout').`
    : complaint?.replace(/\?\S+/g, '')
  return { ...answer, trouble }
}

/** Undefined on a runner without the service. */
export function cacheService({
  ACTIONS_RUNTIME_TOKEN,
  ACTIONS_RESULTS_URL,
  ACTIONS_CACHE_URL,
}: NodeJS.ProcessEnv): CacheService | undefined {
  if (!ACTIONS_RUNTIME_TOKEN || !(ACTIONS_RESULTS_URL || ACTIONS_CACHE_URL)) return undefined
  return {
    async restore(prefix, scratch, timeoutSeconds) {
      const { key, done, trouble } = await inOwnProcess(
        { does: 'restore', key: prefix },
        makeFolder(scratch),
        timeoutSeconds,
      )
      return { key, trouble, folder: done ? path.join(scratch, ENTRY_FOLDER) : undefined }
    },
    async save(key, scratch, timeoutSeconds, write) {
      write(path.join(scratch, ENTRY_FOLDER))
      const { done = false, trouble } = await inOwnProcess({ does: 'save', key }, scratch, timeoutSeconds)
      return {
        saved: done,
        trouble: trouble && /already exists|another job may be/i.test(trouble) ? undefined : trouble,
      }
    },
  }
}

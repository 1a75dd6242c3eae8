import { spawn } from 'node:child_process'
import path from 'node:path'
import type { CacheService } from '../store/cache-entry.js'
import { makeFolder } from '../system/fs/files.js'
import { descendantsOf, signalAll } from '../system/process/processes.js'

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
  // A run that may write need not be allowed to read.
  const mayLook = does === 'restore' || process.env.ACTIONS_CACHE_MODE !== 'write-only'
  const found = mayLook
    ? await client.restoreCache([ENTRY_FOLDER], key, [key], { lookupOnly: true })
    : undefined
  answer({ key: found })
  if (does === 'restore' && found)
    answer({ key: found, done: (await client.restoreCache([ENTRY_FOLDER], found)) !== undefined })
  if (does === 'save' && found !== key) answer({ done: (await client.saveCache([ENTRY_FOLDER], key)) !== -1 })
}

/** Where the client gives its reason. For a refused key it guesses at another job, and the reason is in a debug line. */
const COMPLAINTS = [
  /^::debug::Failed to reserve cache: (?:Error: )?(.*)/m,
  /Failed to save: .* More details: (.*)/,
  /^::(?:warning|error)::(.*)/m,
  /^(Cache \w+ skipped: .*)/m,
]
const KEY_IS_TAKEN = /already exists|\(409\)/i

/** What the client's output comes to. A key that another job has taken is neither done nor trouble. */
export function outcomeOf(output: string): Answer & { trouble?: string } {
  const last = output.split(/\r?\n/).findLast((line) => line.startsWith(ANSWER))
  const { key, done } = JSON.parse(last?.slice(ANSWER.length) ?? '{}') as Answer
  const complaint = COMPLAINTS.map((pattern) => pattern.exec(output)?.[1]).find(Boolean)
  // In the older protocol the client returns an id whatever became of the upload.
  if (done && !complaint?.startsWith('Failed to save')) return { key, done }
  if (complaint && KEY_IS_TAKEN.test(complaint)) return { key }
  const ended = last === undefined ? 'The cache client ended without an answer.' : undefined
  // A download URL's query is a signature.
  return { key, trouble: complaint?.replace(/\?\S+/g, '') ?? ended }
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
  if (!isLate) return outcomeOf(output)
  const trouble = `The service had not finished after ${timeoutSeconds} s ('cache-timeout').`
  return { key: outcomeOf(output).key, trouble }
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
      return { saved: done, trouble }
    },
  }
}

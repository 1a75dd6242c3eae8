import { Worker } from 'node:worker_threads'

/* Keeps files' times fresh from a thread of its own, which synchronous work in the main one cannot hold up. */

const BEAT_MS = 2000

/** Source text, because the action is one file. */
const THREAD = `
  const { utimes } = require('node:fs')
  let files = []
  require('node:worker_threads').parentPort.on('message', (now) => (files = now))
  setInterval(() => files.forEach((file) => utimes(file, new Date(), new Date(), () => {})), ${BEAT_MS})
`

const beating = new Set<string>()
let thread: Worker | undefined

/** Touches `file` every two seconds, until the function that it returns is called. */
export function startHeartbeat(file: string, onFailure: (error: Error) => void): () => void {
  thread ??= new Worker(THREAD, { eval: true, execArgv: [], env: {} }).on('error', onFailure)
  thread.unref()
  thread.postMessage([...beating.add(file)])
  return () => {
    beating.delete(file)
    thread?.postMessage([...beating])
  }
}

import { messageOf } from '../system/errors.js'
import { cancellation } from '../system/process/cancellation.js'
import { decodeLosslessly } from '../system/text/lossless-text.js'
import { STALLED } from './failure.js'
import type { Git } from './git.js'
import { simpleGitFor } from './simple-git.js'

/* Runs the git commands that transfer objects, with their progress and a limit on stalls. */

export interface TransferOptions {
  input?: string
  /** Git is stopped after this long without any output. */
  silenceSeconds: number
  /** `received` is git's own count of the bytes and their rate, once it has one. */
  onProgress?: (stage: string, percent: number, received?: string) => void
}

/** Git checks what arrived in silence, which on a large repository takes minutes. */
const DOWNLOAD_ENDED = /Receiving objects: 100%.*done/
const RECEIVED = /, ([\d.]+ \w+) \| ([\d.]+ \w+\/s)/

/** Runs a command that talks to a remote, with simple-git's progress parsing and abort. */
export async function transfer(git: Git, args: string[], options: TransferOptions): Promise<string> {
  const stall = new AbortController()
  let downloaded = false
  let received: string | undefined
  const heard = (chunk: Buffer): void => {
    const text = chunk.toString('latin1')
    const [, bytes, rate] = RECEIVED.exec(text) ?? []
    received = bytes && `${bytes} at ${rate}`
    downloaded ||= DOWNLOAD_ENDED.test(text)
    if (downloaded) clearTimeout(watchdog)
    else watchdog.refresh()
  }
  const client = await simpleGitFor(git, {
    abort: stall.signal,
    input: () => options.input,
    progress: ({ stage, progress }) => options.onProgress?.(stage, progress, received),
  })
  const watchdog = setTimeout(() => stall.abort(), options.silenceSeconds * 1000)
  // simple-git's own copy has lost the bytes of a name that is not UTF-8.
  const output: Buffer[] = []
  client.outputHandler((_command, stdout, stderr) => {
    stdout.on('data', heard).on('data', (chunk: Buffer) => output.push(chunk))
    // Before simple-git's own listener, which reports the progress.
    stderr.prependListener('data', heard)
  })
  try {
    await client.raw(args)
    return decodeLosslessly(Buffer.concat(output))
  } catch (error) {
    cancellation.throwIfAborted()
    const withoutProgress = messageOf(error).replace(/^.*\b\d+% \(\d+\/\d+\).*$/gm, '')
    throw git.failure(args, 128, stall.signal.aborted ? STALLED : withoutProgress)
  } finally {
    clearTimeout(watchdog)
  }
}

import fs from 'node:fs'
import http, { type IncomingMessage } from 'node:http'
import https from 'node:https'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { Failure, messageOf } from './errors.js'
import { cancellation, sleep } from './process/cancellation.js'
import { formatSize } from './text/text.js'

/* Requests to artifact services. Node's `fetch` ignores `https_proxy`, so this uses `http`. */

const ATTEMPTS = 3
const MAX_REDIRECTS = 10
const MAX_JSON_BYTES = 32 * 1024 ** 2
const DEFAULT_STALL_SECONDS = 60

export interface Request {
  method?: 'GET' | 'POST' | 'PUT' | 'PATCH'
  headers?: Record<string, string>
  body?: Buffer | object
  /** The token goes to this origin and no other, wherever redirects and links lead. */
  bearer?: { token: string; origin: string }
  stallSeconds?: number
}

export class HttpError extends Failure {
  constructor(
    url: URL,
    readonly status: number,
    readonly detail: string,
  ) {
    super(`${url.host} answered ${url.pathname} with HTTP ${status}${detail && `: ${detail}`}`)
  }
}

async function proxyFor(url: URL): Promise<http.Agent | undefined> {
  const { getProxyUrl } = await import(/* webpackMode: "eager" */ '@actions/http-client/lib/proxy')
  const proxy = getProxyUrl(url)
  if (!proxy) return undefined
  if (url.protocol === 'http:') {
    const { HttpProxyAgent } = await import(/* webpackMode: "eager" */ 'http-proxy-agent')
    return new HttpProxyAgent(proxy.href)
  }
  const { HttpsProxyAgent } = await import(/* webpackMode: "eager" */ 'https-proxy-agent')
  return new HttpsProxyAgent(proxy.href)
}

async function sendOnce(url: URL, request: Request): Promise<IncomingMessage> {
  const { method, body, bearer, stallSeconds = DEFAULT_STALL_SECONDS } = request
  const isJson = body !== undefined && !Buffer.isBuffer(body)
  const headers = {
    'user-agent': 'worktree-action',
    ...(body && { 'content-type': isJson ? 'application/json' : 'application/octet-stream' }),
    ...(bearer?.origin === url.origin && { authorization: `Bearer ${bearer.token}` }),
    ...request.headers,
  }
  const options = { method, headers, agent: await proxyFor(url), signal: cancellation }
  return new Promise((resolve, reject) => {
    const sent = (url.protocol === 'https:' ? https : http).request(url, options, resolve)
    sent.setTimeout(stallSeconds * 1000, () =>
      sent.socket?.destroy(new Error(`it sent nothing for ${stallSeconds} s`)),
    )
    sent.on('error', reject).end(isJson ? JSON.stringify(body) : body)
  })
}

/** A step of a pipeline that fails once more than `maxBytes` have passed. */
export function atMost(maxBytes: number): (source: AsyncIterable<Buffer>) => AsyncGenerator<Buffer> {
  return async function* (source) {
    let total = 0
    for await (const chunk of source) {
      total += chunk.length
      if (total > maxBytes) throw new Failure(`it is larger than ${formatSize(maxBytes)}`)
      yield chunk
    }
  }
}

/** Undefined for an answer that is not JSON. */
export async function readJsonAnswer(answer: IncomingMessage): Promise<unknown> {
  const text = (await buffer(atMost(MAX_JSON_BYTES)(answer))).toString()
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

async function sendFollowingRedirects(start: URL, request: Request): Promise<IncomingMessage> {
  let url = start
  for (let hops = 0; ; hops++) {
    const answer = await sendOnce(url, request)
    const { statusCode = 0, headers } = answer
    if (statusCode < 300) return answer
    const problem = (await readJsonAnswer(answer)) as { message?: unknown; msg?: unknown } | undefined
    const detail = problem?.message ?? problem?.msg
    if (statusCode >= 400 || !headers.location || hops === MAX_REDIRECTS)
      throw new HttpError(url, statusCode, typeof detail === 'string' ? detail.slice(0, 300) : '')
    url = new URL(headers.location, url)
  }
}

/** Gives `read` the answer once it is a success. A broken connection or a busy server gets further attempts. */
export async function send<T>(
  address: string | URL,
  request: Request,
  read: (answer: IncomingMessage) => Promise<T>,
): Promise<T> {
  const url = new URL(address)
  for (let attempt = 1; ; attempt++) {
    try {
      return await read(await sendFollowingRedirects(url, request))
    } catch (error) {
      cancellation.throwIfAborted()
      const mayPass =
        error instanceof HttpError ? error.status >= 500 || error.status === 429 : !(error instanceof Failure)
      if (!mayPass || attempt === ATTEMPTS)
        throw error instanceof HttpError
          ? error
          : new Failure(`The request to ${url.host} failed: ${messageOf(error)}`)
    }
    await sleep(attempt * 1000)
  }
}

/** For a call whose answer does not matter, or need not be JSON. */
export function callJson<T>(url: string | URL, request: Request): Promise<T | undefined> {
  return send(url, request, readJsonAnswer) as Promise<T | undefined>
}

/** For a call whose answer is read. A proxy's page with status 200 must not pass for an empty answer. */
export function askForJson<T extends object>(url: string | URL, request: Request): Promise<T> {
  return send(url, request, async (answer) => {
    const json = await readJsonAnswer(answer)
    if (typeof json === 'object' && json !== null) return json as T
    const type = answer.headers['content-type']?.split(';')[0] ?? 'no stated type'
    throw new Error(
      `its answer was not JSON (${type}, with HTTP ${answer.statusCode}). A proxy or a sign-in page may have answered in its place. Check the runner's proxy settings, and run the job again.`,
    )
  })
}

export function downloadTo(
  file: string,
  url: string | URL,
  request: Request,
  maxBytes: number,
): Promise<void> {
  return send(url, request, (answer) => pipeline(answer, atMost(maxBytes), fs.createWriteStream(file)))
}

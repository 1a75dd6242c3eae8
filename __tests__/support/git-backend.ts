import { spawn } from 'node:child_process'
import type http from 'node:http'
import { pipeline } from 'node:stream/promises'
import type { Link } from './link.js'
import type { Env } from './process.js'

export interface BackendCall {
  /** The bare repository. */
  dir: string
  /** The path below it, such as `/info/refs`. */
  route: string
  query: string
  body: Buffer
  env: Env
  link: Link
  onData(chunk: Buffer): void
}

/** Answers a request through `git http-backend`, which speaks CGI. */
export async function runBackend(
  request: http.IncomingMessage,
  response: http.ServerResponse,
  call: BackendCall,
): Promise<void> {
  const env = {
    ...call.env,
    GIT_PROJECT_ROOT: call.dir,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: request.headers['git-protocol']?.toString(),
    PATH_INFO: call.route,
    QUERY_STRING: call.query,
    REQUEST_METHOD: request.method,
    CONTENT_TYPE: request.headers['content-type'],
    CONTENT_LENGTH: String(call.body.length),
  }
  const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] })
  backend.on('error', (error) => backend.stdout.destroy(error))
  backend.stdin.on('error', () => undefined).end(call.body)

  async function* withoutHead(source: AsyncIterable<Buffer>) {
    let head: Buffer | undefined = Buffer.alloc(0)
    for await (let chunk of source) {
      if (head) {
        head = Buffer.concat([head, chunk])
        const end = head.indexOf('\r\n\r\n')
        if (end < 0) continue
        applyHead(head.toString('latin1', 0, end), response)
        chunk = head.subarray(end + 4)
        head = undefined
      }
      call.onData(chunk)
      yield chunk
    }
  }
  await pipeline(backend.stdout, withoutHead, call.link.carry, response)
}

function applyHead(head: string, response: http.ServerResponse): void {
  for (const [, name = '', value = ''] of head.matchAll(/^([^:\r\n]+): (.*)$/gm)) {
    if (name === 'Status') response.statusCode = parseInt(value)
    else response.setHeader(name, value)
  }
}

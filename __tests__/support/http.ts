import http from 'node:http'
import type { AddressInfo } from 'node:net'
import type { Duplex } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'
import type { Sandbox } from './sandbox.js'

export type Handler = (request: http.IncomingMessage, response: http.ServerResponse) => Promise<void> | void

export type Tunneller = (request: http.IncomingMessage, socket: Duplex) => void

/** Serves on a free loopback port until the sandbox is disposed, and returns the port. */
export async function serve(box: Sandbox, handler: Handler, onConnect?: Tunneller): Promise<number> {
  // Idle connections stay open: closing one just as git reuses it would be a fault that no test asked for.
  const server = http.createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    const handle = async () => handler(request, response)
    handle().catch((error: unknown) => {
      if (response.headersSent) response.destroy()
      else response.writeHead(500).end(String(error))
    })
  })
  if (onConnect) server.on('connect', onConnect)
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  box.onDispose(() => new Promise((resolve) => server.close(resolve).closeAllConnections()))
  return (server.address() as AddressInfo).port
}

export async function readBody(request: http.IncomingMessage): Promise<Buffer> {
  const body = await buffer(request)
  return request.headers['content-encoding'] === 'gzip' ? gunzipSync(body) : body
}

export function sendJson(
  response: http.ServerResponse,
  status: number,
  body: unknown,
  type = 'application/json',
): void {
  response.writeHead(status, { 'content-type': type }).end(JSON.stringify(body))
}

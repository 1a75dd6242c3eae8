import http from 'node:http'
import net from 'node:net'
import { pipeline } from 'node:stream'
import { serve, type Handler, type Tunneller } from './http.js'
import type { Sandbox } from './sandbox.js'

export interface HttpProxy {
  url: string
  /** The URLs that it was asked for, and the `host:port` of each tunnel. */
  requests: string[]
}

/** A plain HTTP proxy that reaches only the given loopback server, whatever host name is asked for. */
export async function startProxy(box: Sandbox, target: { port: number }): Promise<HttpProxy> {
  const requests: string[] = []
  const forward: Handler = (request, response) => {
    const { href, pathname, search } = new URL(request.url ?? '')
    requests.push(href)
    const { method, headersDistinct } = request
    const headers = { ...headersDistinct, host: request.headers.host }
    const options = { host: '127.0.0.1', port: target.port, path: pathname + search, method, headers }
    const upstream = http.request({ ...options, agent: false }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers))
    })
    request.pipe(upstream.on('error', () => response.destroy()))
  }
  const tunnel: Tunneller = (request, socket) => {
    requests.push(request.url ?? '')
    socket.write('HTTP/1.1 200 OK\r\n\r\n')
    pipeline(socket, net.connect(target.port, '127.0.0.1'), socket, () => undefined)
  }
  const port = await serve(box, forward, tunnel)
  return { url: `http://127.0.0.1:${port}`, requests }
}

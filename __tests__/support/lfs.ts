import { spawnSync } from 'node:child_process'
import type http from 'node:http'
import { sendJson } from './http.js'
import type { Remote } from './remote.js'

export const hasLfs = spawnSync('git', ['lfs', 'version']).status === 0

interface Batch {
  operation: 'download' | 'upload'
  objects: { oid: string; size: number }[]
}

/** The git-lfs batch API and its basic transfers. Returns the number of object bytes sent, if any were. */
export function serveLfs(
  request: http.IncomingMessage,
  response: http.ServerResponse,
  { remote, route, body }: { remote: Remote; route: string; body: Buffer },
): number | undefined {
  const oid = /^\/info\/lfs\/objects\/([0-9a-f]{64})$/.exec(route)?.[1] ?? ''
  const stored = remote.lfsObjects.get(oid)
  if (route === '/info/lfs/objects/batch') {
    const objects = answerBatch(request, remote, JSON.parse(body.toString()) as Batch)
    sendJson(response, 200, { transfer: 'basic', objects }, 'application/vnd.git-lfs+json')
  } else if (oid && request.method === 'PUT') {
    remote.lfsObjects.set(oid, body)
    response.end()
  } else if (stored) {
    response.end(stored)
    return stored.length
  } else {
    sendJson(response, 404, { message: 'Not found' })
  }
  return undefined
}

function answerBatch(request: http.IncomingMessage, remote: Remote, { operation, objects }: Batch): object[] {
  return objects.map(({ oid, size }) => {
    const present = remote.lfsObjects.has(oid)
    if (operation === 'download' && !present) return { oid, size, error: { code: 404, message: 'Not found' } }
    if (operation === 'upload' && present) return { oid, size }
    const href = `http://${request.headers.host}/${remote.name}.git/info/lfs/objects/${oid}`
    return { oid, size, actions: { [operation]: { href } } }
  })
}

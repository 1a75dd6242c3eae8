import type http from 'node:http'
import { buffer } from 'node:stream/consumers'
import yazl from 'yazl'
import { readBody, sendJson, serve } from './http.js'
import type { Env } from './process.js'
import type { Sandbox } from './sandbox.js'

interface Container {
  name: string
  run: string
  files: Map<string, Buffer>
  isFinished: boolean
  expired: boolean
}

/** Few, so that a run with three artifacts needs a second page. */
const PAGE_SIZE = 2

/** GitHub Enterprise Server's artifacts: the older upload protocol, the REST API, and storage on another origin. */
export class EnterpriseServer {
  readonly token = 'ghp_enterprise-reader'
  readonly containers: Container[] = []
  /** The Authorization header of each request to the REST API, and to the storage. */
  readonly seen = { api: [] as (string | undefined)[], storage: [] as (string | undefined)[] }
  port = 0
  private storagePort = 0

  static async start(box: Sandbox): Promise<EnterpriseServer> {
    const server = new EnterpriseServer()
    server.port = await serve(box, (request, response) => server.handle(request, response))
    server.storagePort = await serve(box, (request, response) => server.sendZip(request, response))
    return server
  }

  get url(): string {
    return `http://127.0.0.1:${this.port}`
  }

  /** For a job whose `serverUrl` is not GitHub's. */
  get env(): Env {
    return { ACTIONS_RUNTIME_URL: `${this.url}/pipelines/` }
  }

  /** Another action's artifact. */
  add(run: string, name: string): void {
    const files = new Map([['report.txt', Buffer.from(name)]])
    this.containers.push({ name, run, files, isFinished: true, expired: false })
  }

  private async handle(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const url = new URL(request.url ?? '/', this.url)
    const body = await readBody(request)
    if (url.pathname.startsWith('/api/')) return this.api(url, request.headers.authorization, response)
    if (!request.headers.authorization) return sendJson(response, 401, {})
    const [, run = ''] = /workflows\/(\d+)\/artifacts$/.exec(url.pathname) ?? []
    const inRun = this.containers.filter((each) => each.run === run)
    const describe = (container: Container) => ({
      name: container.name,
      fileContainerResourceUrl: `${this.url}/containers/${this.containers.indexOf(container)}`,
    })
    if (run && request.method === 'GET') return sendJson(response, 200, { value: inRun.map(describe) })
    if (run && request.method === 'POST') {
      const { Name: name } = JSON.parse(body.toString()) as { Name: string }
      const container = { name, run, files: new Map(), isFinished: false, expired: false }
      this.containers.push(container)
      return sendJson(response, 201, describe(container))
    }
    if (run) {
      for (const each of inRun) each.isFinished ||= each.name === url.searchParams.get('artifactName')
      return sendJson(response, 200, {})
    }
    this.serveFiles(url, request.method === 'PUT' ? body : undefined, response)
  }

  private serveFiles(url: URL, upload: Buffer | undefined, response: http.ServerResponse): void {
    const container = this.containers[Number(url.pathname.split('/').pop())]
    if (!container) return sendJson(response, 404, {})
    const { name, files } = container
    const file = (url.searchParams.get('itemPath') ?? '').slice(name.length + 1)
    if (upload) files.set(file, Buffer.concat([files.get(file) ?? Buffer.alloc(0), upload]))
    if (file) return void response.end(upload ? '{}' : files.get(file))
    const value = [...files.keys()].map((each) => ({
      path: `${name}/${each}`,
      itemType: 'file',
      contentLocation: `${this.url}${url.pathname}?itemPath=${encodeURIComponent(`${name}/${each}`)}`,
    }))
    sendJson(response, 200, { value })
  }

  private api(url: URL, authorization: string | undefined, response: http.ServerResponse): void {
    this.seen.api.push(authorization)
    const [, run, id] =
      /^\/api\/v3\/repos\/acme\/app\/actions\/(?:runs\/(\d+)\/artifacts|artifacts\/(\d+)\/zip)$/.exec(
        url.pathname,
      ) ?? []
    if (!authorization || !(run ?? id)) return sendJson(response, 404, { message: 'Not Found' })
    if (authorization !== `Bearer ${this.token}`)
      return sendJson(response, 401, { message: 'Bad credentials' })
    if (id)
      return void response.writeHead(302, { location: `http://127.0.0.1:${this.storagePort}/${id}` }).end()
    const all = this.containers.flatMap(({ name, expired, ...container }, index) =>
      container.run === run && container.isFinished ? { id: index, name, expired, size_in_bytes: 1000 } : [],
    )
    const start = (Number(url.searchParams.get('page')) - 1) * PAGE_SIZE
    sendJson(response, 200, { total_count: all.length, artifacts: all.slice(start, start + PAGE_SIZE) })
  }

  private async sendZip(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    this.seen.storage.push(request.headers.authorization)
    const zip = new yazl.ZipFile()
    for (const [name, content] of this.containers[Number(request.url?.slice(1))]?.files ?? [])
      zip.addBuffer(content, name)
    zip.end()
    response.end(await buffer(zip.outputStream))
  }
}

import { randomBytes } from 'node:crypto'
import type http from 'node:http'
import { runBackend } from './git-backend.js'
import { readBody, sendJson, serve } from './http.js'
import { serveLfs } from './lfs.js'
import { Remote, type RemoteOptions } from './remote.js'
import type { Sandbox } from './sandbox.js'
import { sleep } from './wait.js'

export interface ForgeRequest {
  method: string
  /** With the query. */
  path: string
  headers: http.IncomingHttpHeaders
  /** Every Authorization header; `headers` keeps only the first. */
  authorization: string[]
  /** 0 until it is answered. */
  status: number
  /** Whether the answer held a pack. */
  pack: boolean
  /** Size of the answer's body. */
  bytes: number
}

type Fault = (response: http.ServerResponse) => void

/** A git host on loopback: smart HTTP, LFS and the REST calls that actions/checkout makes. */
export class Forge {
  readonly token = `ghs_${randomBytes(18).toString('hex')}`
  /** The token as git sends it. */
  readonly basicToken = Buffer.from(`x-access-token:${this.token}`).toString('base64')
  readonly root: string
  readonly requests: ForgeRequest[] = []
  latencyMs = 0
  lfsDownloads = 0
  /** How many pack downloads wait for `holdPacks` to be released. */
  held = 0
  port = 0
  private readonly remotes = new Map<string, Remote>()
  private faults: { left: number; apply: Fault }[] = []
  private redirectTarget: string | undefined
  private gate: Promise<void> | undefined
  private gateForAll: Promise<void> | undefined

  private constructor(private readonly box: Sandbox) {
    this.root = box.folder(box.unique('forge'))
  }

  static async start(box: Sandbox, { latencyMs = 0 }: { latencyMs?: number } = {}): Promise<Forge> {
    const forge = new Forge(box)
    forge.latencyMs = latencyMs
    forge.port = await serve(box, (request, response) => forge.handle(request, response))
    return forge
  }

  /** Git resolves `*.localhost` by itself, and the artifact client accepts it as not being GHES. */
  get url(): string {
    return `http://forge.localhost:${this.port}`
  }

  /** The same server for Node and git-lfs, which leave `*.localhost` to a resolver that may not know it. */
  get ipUrl(): string {
    return `http://127.0.0.1:${this.port}`
  }

  get packs(): ForgeRequest[] {
    return this.requests.filter((request) => request.pack)
  }

  get bytes(): number {
    return this.requests.reduce((sum, request) => sum + request.bytes, 0)
  }

  createRemote(name = 'acme/app', options: RemoteOptions = {}): Remote {
    const server = { url: this.url, authorization: `basic ${this.basicToken}` }
    const remote = new Remote(this.box, name, this.box.path(this.root, `${name}.git`), server, options)
    this.remotes.set(name.toLowerCase(), remote)
    return remote
  }

  failNext(count: number, status = 500): void {
    this.faults.push({ left: count, apply: (response) => response.writeHead(status).end('Injected fault\n') })
  }

  /** Accepts requests and never answers them. */
  stallNext(count = Infinity): void {
    this.faults.push({ left: count, apply: () => undefined })
  }

  /** Sends every request to the same path on another server. */
  redirectTo(serverUrl: string): void {
    this.redirectTarget = serverUrl
  }

  /** Holds pack downloads, and no other request, until the returned function is called. */
  holdPacks(): () => void {
    let open: () => void
    this.gate = new Promise((resolve) => (open = resolve))
    return () => {
      this.gate = undefined
      open()
    }
  }

  /** Holds every request until the returned function is called. */
  holdRequests(): () => void {
    let open: () => void
    this.gateForAll = new Promise((resolve) => (open = resolve))
    return () => open()
  }

  /** Forgets recorded requests and pending faults. */
  reset(): void {
    this.requests.length = 0
    this.lfsDownloads = 0
    this.faults = []
    this.redirectTarget = undefined
  }

  private async handle(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const { method = 'GET', url: path = '/', headers } = request
    const authorization = request.headersDistinct.authorization ?? []
    const record: ForgeRequest = { method, path, headers, authorization, status: 0, pack: false, bytes: 0 }
    this.requests.push(record)
    response.on('finish', () => (record.status = response.statusCode))
    const body = await readBody(request)
    await this.gateForAll
    if (this.latencyMs) await sleep(this.latencyMs)

    const fault = this.faults.find(({ left }) => left > 0)
    if (fault) {
      fault.left--
      return fault.apply(response)
    }
    if (this.redirectTarget)
      return void response.writeHead(302, { location: this.redirectTarget + path }).end()

    const { pathname, search } = new URL(path, this.url)
    const [, api, name = '', route = ''] =
      /^(\/api\/v3\/repos)?\/((?:gitea\/)?[^/]+\/[^/]+?)(?:\.git)?(\/.*)?$/.exec(pathname) ?? []
    const remote = this.remotes.get(name.toLowerCase())
    const writes = path.endsWith('git-receive-pack') || method === 'PUT'
    const refusal = this.refusal(authorization, Boolean(remote?.public) && !writes)
    if (refusal === 401) response.setHeader('www-authenticate', 'Basic realm="forge"')
    if (refusal || !remote) return void response.writeHead(refusal ?? 404).end()

    if (api) {
      const archived = /^\/tarball\/(.+)/.exec(route)?.[1]
      if (archived) return sendArchive(response, this.box, remote, decodeURIComponent(archived))
      if (route) return sendJson(response, 404, { message: 'Not Found' })
      return sendJson(response, 200, { default_branch: remote.git('symbolic-ref', '--short', 'HEAD') })
    }
    if (route.startsWith('/info/lfs/')) {
      const sent = serveLfs(request, response, { remote, route, body })
      if (sent !== undefined) this.lfsDownloads++
      record.bytes = sent ?? 0
      return
    }

    const wantsObjects = route === '/git-upload-pack' && body.includes('want ')
    if (wantsObjects && this.gate) {
      this.held++
      await this.gate
      this.held--
    }
    const onData = (chunk: Buffer) => {
      record.bytes += chunk.length
      record.pack ||= wantsObjects && (chunk.includes('packfile\n') || chunk.includes('PACK'))
    }
    const env = this.box.fixtureEnv
    if (remote.isOld) delete request.headers['git-protocol']
    await runBackend(request, response, {
      dir: remote.dir,
      route,
      query: search.slice(1),
      body,
      env,
      link: this.box.link,
      onData,
    })
  }

  private refusal(authorization: string[], anonymousAllowed: boolean): number | undefined {
    if (authorization.length > 1) return 400
    if (authorization[0] === undefined) return anonymousAllowed ? undefined : 401
    const [scheme = '', value = ''] = authorization[0].split(' ')
    const secrets = /^basic$/i.test(scheme) ? Buffer.from(value, 'base64').toString().split(':') : [value]
    return secrets.includes(this.token) ? undefined : 401
  }
}

function sendArchive(response: http.ServerResponse, box: Sandbox, remote: Remote, ref: string): void {
  try {
    const commit = remote.tip(ref)
    const args = [
      'archive',
      '--format=tar.gz',
      `--prefix=${remote.name.replace('/', '-')}-${commit.slice(0, 7)}/`,
      commit,
    ]
    response.end(box.gitBytes(remote.dir, args))
  } catch {
    sendJson(response, 404, { message: 'Not Found' })
  }
}

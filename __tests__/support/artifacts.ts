import type http from 'node:http'
import { CacheService } from './cache-service.js'
import { readBody, sendJson, serve } from './http.js'
import type { Env } from './process.js'
import type { Sandbox } from './sandbox.js'
import { unzip } from './zip.js'

/** `absent`: jobs get no service variables. `full`: the quota is used up. `silent`: it never answers. */
export type ArtifactMode = 'working' | 'absent' | 'full' | 'silent'

export interface Artifact {
  id: number
  name: string
  runId: string
  expiresAt?: string
  zip: Buffer
  files: Map<string, Buffer>
  /** One file as text; throws if the artifact lacks it. */
  text(file: string): string
}

interface Call {
  name: string
  workflow_run_backend_id: string
  expires_at?: string
}

interface Upload extends Call {
  blocks: Map<string, Buffer>
  zip?: Buffer
}

const SERVICE = '/twirp/github.actions.results.api.v1.ArtifactService/'

/** GitHub's artifact service, with the blob storage behind it. */
export class ArtifactService {
  mode: ArtifactMode = 'working'
  /** A benchmark turns this off, since the step would wait for it. */
  opensArchives = true
  /** As Forgejo does, and Gitea before 1.24. */
  refusesEmptyList = false
  /** As Gitea 1.22 does: it starts over at each `block`, and goes on at an `appendBlock`. */
  ignoresBlockIds = false
  /** The connection breaks once at each of these methods: before the call has any effect, or after it. */
  readonly resets = new Map<string, 'before' | 'after'>()
  /** Finished uploads, oldest first. */
  readonly uploaded: Artifact[] = []
  url = ''
  private readonly uploads: Upload[] = []

  private constructor(readonly cache: CacheService) {}

  static async start(box: Sandbox): Promise<ArtifactService> {
    const service = new ArtifactService(new CacheService(box))
    service.url = `http://127.0.0.1:${await serve(box, (request, response) => service.handle(request, response))}`
    return service
  }

  /** The variables through which an action finds the service. */
  env(runId: string, jobId: string): Env {
    if (this.mode === 'absent') return {}
    const parts = [{ alg: 'none', typ: 'JWT' }, { scp: `Actions.Results:${runId}:${jobId}` }, 'unsigned']
    const token = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')
    return {
      ACTIONS_RESULTS_URL: `${this.url}/`,
      ACTIONS_RUNTIME_TOKEN: token,
      ACTIONS_CACHE_SERVICE_V2: 'true',
    }
  }

  private async handle(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const url = new URL(request.url ?? '/', this.url)
    const body = await readBody(request)
    if (this.cache.serves(url)) return this.cache.handle(request, response, url, body)
    if (this.mode === 'silent') return
    if (request.method === 'PUT') return this.putBlob(url, body, response)
    if (url.pathname.startsWith('/account/downloads/'))
      return void response.end(this.uploaded[Number(url.pathname.split('/').pop()) - 1]?.zip)
    if (!request.headers.authorization) return sendJson(response, 401, { msg: 'no token' })
    const call = JSON.parse(body.toString()) as Call
    const method = url.pathname.slice(SERVICE.length)
    const reset = this.resets.get(method)
    this.resets.delete(method)
    if (reset) request.socket.resetAndDestroy()
    if (reset === 'before') return
    if (url.pathname === `${SERVICE}CreateArtifact`) return this.create(call, response)
    if (url.pathname === `${SERVICE}FinalizeArtifact`) return this.finalize(call, response)
    if (url.pathname === `${SERVICE}ListArtifacts`) return this.list(call, response)
    if (url.pathname === `${SERVICE}GetSignedArtifactURL`) return this.sign(call, response)
    sendJson(response, 404, { code: 'bad_route', msg: 'no such method' })
  }

  /** Adds an artifact as if a job of that run had uploaded it. It need not be a sound zip. */
  plant(runId: string, name: string, zip: Buffer): void {
    this.uploaded.push({ id: this.uploaded.length + 1, name, runId, zip, files: new Map(), text: () => '' })
  }

  private list({ workflow_run_backend_id: run }: Call, response: http.ServerResponse): void {
    const artifacts = this.uploaded
      .filter(({ runId }) => runId === run)
      .map(({ id, name, zip }) => ({
        name,
        database_id: String(id),
        size: String(zip.length),
        workflow_run_backend_id: run,
        workflow_job_run_backend_id: 'uploader',
      }))
    if (artifacts.length === 0 && this.refusesEmptyList) return void response.writeHead(404).end()
    sendJson(response, 200, { artifacts })
  }

  private sign(call: Call, response: http.ServerResponse): void {
    const found = this.uploaded.find(
      ({ name, runId }) => name === call.name && runId === call.workflow_run_backend_id,
    )
    if (!found) return sendJson(response, 404, { code: 'not_found', msg: 'no such artifact' })
    sendJson(response, 200, { signed_url: `${this.url}/account/downloads/${found.id}?sig=unchecked` })
  }

  private create(call: Call, response: http.ServerResponse): void {
    if (this.mode === 'full') {
      return sendJson(response, 403, {
        code: 'permission_denied',
        msg: 'insufficient usage to create artifact',
      })
    }
    if (this.find(call)) {
      return sendJson(response, 409, {
        code: 'already_exists',
        msg: 'an artifact with this name already exists',
      })
    }
    const index = this.uploads.push({ ...call, blocks: new Map() }) - 1
    sendJson(response, 200, {
      ok: true,
      signed_upload_url: `${this.url}/account/uploads/${index}?sig=unchecked`,
    })
  }

  private putBlob(url: URL, body: Buffer, response: http.ServerResponse): void {
    const upload = this.uploads[Number(url.pathname.split('/').pop())]
    if (!upload) return void response.writeHead(404).end()
    const kind = url.searchParams.get('comp')
    if (kind === 'block' && this.ignoresBlockIds) upload.blocks.clear()
    if (kind === 'block' || kind === 'appendBlock') {
      upload.blocks.set(url.searchParams.get('blockid') ?? '', body)
    } else {
      const ids = [...body.toString().matchAll(/<Latest>(.*?)<\/Latest>/g)]
      upload.zip = Buffer.concat(ids.flatMap(([, id = '']) => upload.blocks.get(id) ?? []))
      upload.blocks.clear()
    }
    response.writeHead(201).end()
  }

  private async finalize(call: Call, response: http.ServerResponse): Promise<void> {
    const upload = this.find(call)
    if (!upload?.zip) return sendJson(response, 404, { code: 'not_found', msg: 'nothing was uploaded' })
    const { name, zip, workflow_run_backend_id: runId, expires_at: expiresAt } = upload
    upload.zip = undefined
    const files = this.opensArchives ? await unzip(zip) : new Map<string, Buffer>()
    const text = (file: string) => {
      const content = files.get(file)
      if (!content) throw new Error(`${name} has no ${file}, only: ${[...files.keys()].join(', ')}`)
      return content.toString()
    }
    const id = this.uploaded.length + 1
    this.uploaded.push({ id, name, runId, expiresAt, zip, files, text })
    sendJson(response, 200, { ok: true, artifact_id: String(id) })
  }

  private find({ name, workflow_run_backend_id: runId }: Call): Upload | undefined {
    return this.uploads.find((upload) => upload.name === name && upload.workflow_run_backend_id === runId)
  }
}

import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import type http from 'node:http'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { sendJson } from './http.js'
import type { Sandbox } from './sandbox.js'

/** `full`: the quota is used up. `silent`: it never answers. */
export type CacheMode = 'working' | 'read-only' | 'full' | 'silent'

const DEFAULT_SCOPE = 'main'

export interface CacheEntry {
  key: string
  version: string
  scope: string
  /** The archive. */
  file: string
  finished: boolean
}

const CACHE_SERVICE = '/twirp/github.actions.results.api.v1.CacheService/'
const BLOBS = '/account/cache/'

/** GitHub's cache service and its blob storage. It shares the artifact service's address, as the real one does. */
export class CacheService {
  mode: CacheMode = 'working'
  readonly entries: CacheEntry[] = []
  downloads = 0
  /** The branch that is running. It writes entries of its own, and reads those before the default branch's. */
  scope = DEFAULT_SCOPE
  private readonly folder: string

  constructor(private readonly box: Sandbox) {
    this.folder = box.path(box.unique('cache'))
  }

  serves({ pathname }: URL): boolean {
    return pathname.startsWith(CACHE_SERVICE) || pathname.startsWith(BLOBS)
  }

  async handle(
    request: http.IncomingMessage,
    response: http.ServerResponse,
    url: URL,
    body: Buffer,
  ): Promise<void> {
    if (this.mode === 'silent') return
    if (url.pathname.startsWith(BLOBS)) return this.transfer(request, response, url, body)
    const call = JSON.parse(body.toString()) as { key: string; version: string; restore_keys?: string[] }
    const entriesOf = (scope: string) =>
      this.entries.filter((entry) => entry.version === call.version && entry.scope === scope)
    const exact = entriesOf(this.scope).find(({ key }) => key === call.key)
    const blobUrl = ({ file }: CacheEntry) => `${url.origin}${BLOBS}${path.basename(file)}?sig=unchecked`
    if (url.pathname.endsWith('GetCacheEntryDownloadURL')) {
      const [found] = [this.scope, DEFAULT_SCOPE].flatMap((scope) => {
        const finished = entriesOf(scope).filter((entry) => entry.finished)
        return (
          finished.find(({ key }) => key === call.key) ??
          finished.findLast(({ key }) => call.restore_keys?.some((prefix) => key.startsWith(prefix))) ??
          []
        )
      })
      return sendJson(
        response,
        200,
        found ? { ok: true, signed_download_url: blobUrl(found), matched_key: found.key } : { ok: false },
      )
    }
    if (url.pathname.endsWith('FinalizeCacheEntryUpload')) {
      if (exact) exact.finished = true
      return sendJson(response, 200, { ok: exact !== undefined, entry_id: String(this.entries.length) })
    }
    if (this.mode === 'read-only')
      return sendJson(response, 200, { ok: false, message: 'cache write denied: read-only token' })
    if (this.mode === 'full')
      return sendJson(response, 200, { ok: false, message: 'The cache storage quota has been reached' })
    if (exact) return sendJson(response, 409, { code: 'already_exists', msg: 'cache entry already exists' })
    fs.mkdirSync(this.folder, { recursive: true })
    const entry = {
      key: call.key,
      version: call.version,
      scope: this.scope,
      file: path.join(this.folder, randomUUID()),
      finished: false,
    }
    this.entries.push(entry)
    sendJson(response, 200, { ok: true, signed_upload_url: blobUrl(entry) })
  }

  private async transfer(
    request: http.IncomingMessage,
    response: http.ServerResponse,
    url: URL,
    body: Buffer,
  ): Promise<void> {
    const file = path.join(this.folder, path.basename(url.pathname))
    const blockFile = (id: string) => `${file}.${Buffer.from(id).toString('hex')}`
    if (request.method === 'GET') {
      this.downloads++
      return pipeline(
        fs.createReadStream(file),
        this.box.link.carry,
        response.writeHead(200, { 'content-length': fs.statSync(file).size }),
      )
    }
    const step = url.searchParams.get('comp')
    if (step !== 'blocklist')
      fs.writeFileSync(step ? blockFile(url.searchParams.get('blockid') ?? '') : file, body)
    else {
      for (const [, id = ''] of body.toString().matchAll(/<Latest>(.*?)<\/Latest>/g)) {
        fs.appendFileSync(file, fs.readFileSync(blockFile(id)))
        fs.rmSync(blockFile(id))
      }
    }
    response.writeHead(201).end()
  }
}

import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { createGunzip } from 'node:zlib'
import { Failure } from '../../system/errors.js'
import { removeFolder } from '../../system/fs/files.js'
import { askForJson, atMost, callJson, HttpError, send } from '../../system/http.js'
import type { ArtifactService, NewArtifact, RunAccess, RunArtifact } from './protocol.js'
import { inPieces, nameWithin, runUrl, zipOf } from './transfer.js'

/* The protocol of upload-artifact 3, the only one of GitHub Enterprise Server. An artifact is a container of single files. */

const API_VERSION = 'api-version=6.0-preview'
const ACCEPT_JSON = { accept: `application/json;${API_VERSION}` }

interface Container {
  name: string
  fileContainerResourceUrl: string
}

interface Item {
  /** Starts with the artifact's name. */
  path: string
  itemType: string
  contentLocation: string
  fileLength?: number
}

function withQuery(address: string | URL, name: string, value: string): URL {
  const url = new URL(address)
  url.searchParams.append(name, value)
  return url
}

function containersUrl({ serviceUrl, env }: RunAccess): URL {
  return new URL(`_apis/pipelines/workflows/${env.GITHUB_RUN_ID}/artifacts?${API_VERSION}`, serviceUrl)
}

/** The service names its own addresses, and a container's may be on another of its hosts. */
function bearerFor({ bearer }: RunAccess, url: string | URL): RunAccess['bearer'] {
  return { ...bearer, origin: new URL(url).origin }
}

async function getAll<T>(access: RunAccess, url: URL): Promise<T[]> {
  const request = { bearer: bearerFor(access, url), headers: ACCEPT_JSON }
  return (await askForJson<{ value?: T[] }>(url, request)).value ?? []
}

function downloadItem(access: RunAccess, item: Item, file: string, maxBytes: number): Promise<void> {
  if (item.fileLength === 0) return fs.promises.writeFile(file, '')
  const headers = { accept: `application/octet-stream;${API_VERSION}`, 'accept-encoding': 'gzip' }
  return send(item.contentLocation, { bearer: bearerFor(access, item.contentLocation), headers }, (answer) =>
    answer.headers['content-encoding'] === 'gzip'
      ? pipeline(answer, createGunzip(), atMost(maxBytes), fs.createWriteStream(file))
      : pipeline(answer, atMost(maxBytes), fs.createWriteStream(file)),
  )
}

/** The files are kept by number until they are in the zip, so the names that the service gives lead nowhere. */
async function download(
  access: RunAccess,
  container: Container,
  zip: string,
  maxBytes: number,
): Promise<void> {
  const { name, fileContainerResourceUrl } = container
  const items = await getAll<Item>(access, withQuery(fileContainerResourceUrl, 'itemPath', name))
  const folder = fs.mkdtempSync(`${zip}-`)
  try {
    const files: [string, string][] = []
    let room = maxBytes
    for (const item of items) {
      const within = item.path.replaceAll('\\', '/')
      if (item.itemType !== 'file' || !within.startsWith(`${name}/`)) continue
      const file = path.join(folder, String(files.length))
      await downloadItem(access, item, file, room)
      room -= fs.statSync(file).size
      files.push([within.slice(name.length + 1), file])
    }
    await pipeline(await zipOf(files), fs.createWriteStream(zip))
  } finally {
    removeFolder(folder)
  }
}

/** It has no page of its own. A browser shows the run, and `restore` reads the name. */
function urlOf({ env }: RunAccess, name: string): string {
  return withQuery(runUrl(env), 'artifact', name).href
}

async function list(access: RunAccess): Promise<RunArtifact[]> {
  const containers = await getAll<Container>(access, containersUrl(access)).catch((error: unknown) => {
    // Gitea's answer for a run with no artifacts.
    if (error instanceof HttpError && error.status === 404) return []
    throw error
  })
  return containers.map((container) => ({
    name: container.name,
    url: () => urlOf(access, container.name),
    download: (zipFile, maxBytes) => download(access, container, zipFile, maxBytes),
  }))
}

/** Returns the file's size. */
async function uploadFile(access: RunAccess, url: URL, file: string): Promise<number> {
  const { size } = fs.statSync(file)
  let start = 0
  for await (const body of size === 0 ? [Buffer.alloc(0)] : inPieces(fs.createReadStream(file))) {
    const headers = {
      ...ACCEPT_JSON,
      'content-range': `bytes ${start}-${start + body.length - 1}/${size}`,
      'x-actions-results-md5': createHash('md5').update(body).digest('base64'),
    }
    await callJson(url, { method: 'PUT', bearer: bearerFor(access, url), headers, body })
    start += body.length
  }
  return size
}

async function upload(
  access: RunAccess,
  { name, folder, files, retentionDays }: NewArtifact,
): ReturnType<ArtifactService['upload']> {
  // The service would mix our files with those of the other artifact.
  if ((await list(access)).some((artifact) => artifact.name === name)) return 'taken'
  const { bearer, env } = access
  const days = retentionDays && Math.min(retentionDays, Number(env.GITHUB_RETENTION_DAYS) || Infinity)
  const container = await askForJson<Partial<Container>>(containersUrl(access), {
    method: 'POST',
    bearer,
    headers: ACCEPT_JSON,
    body: { Type: 'actions_storage', Name: name, RetentionDays: days || undefined },
  })
  const target = container.fileContainerResourceUrl
  if (!target) throw new Failure('The artifact service did not say where to upload.')
  let size = 0
  for (const file of files)
    size += await uploadFile(
      access,
      withQuery(target, 'itemPath', `${name}/${nameWithin(folder, file)}`),
      file,
    )
  await callJson(withQuery(containersUrl(access), 'artifactName', name), {
    method: 'PATCH',
    bearer,
    headers: ACCEPT_JSON,
    body: { Size: size },
  })
  return { url: urlOf(access, name) }
}

export function containerService(access: RunAccess): ArtifactService {
  return { list: () => list(access), upload: (artifact) => upload(access, artifact) }
}

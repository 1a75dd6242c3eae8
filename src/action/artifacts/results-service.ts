import { createHash } from 'node:crypto'
import { Failure, messageOf } from '../../system/errors.js'
import { digest } from '../../system/fs/files.js'
import { askForJson, callJson, downloadTo, HttpError } from '../../system/http.js'
import type { ArtifactService, NewArtifact, RunAccess, RunArtifact } from './protocol.js'
import { FASTEST, inPieces, nameWithin, runUrl, zipOf } from './transfer.js'

/*
 * The protocol of upload-artifact 4 and later, which github.com and Gitea speak. GitHub's own client
 * uploads to GitHub. It refuses any other host, and Gitea 1.25 refuses a field that it sends.
 */

const METHODS = 'twirp/github.actions.results.api.v1.ArtifactService/'
const DAY_MS = 86_400_000
const UNREACHABLE = ['ENOTFOUND', 'ECONNREFUSED', 'EHOSTUNREACH']

type Answer = Record<string, unknown>
type Server = 'github' | 'gitea'

/** GitHub spells a field `signed_url`, and Gitea `signedUrl`. */
function field(answer: Answer, name: string): string {
  const value = answer[name] ?? answer[name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())]
  if (typeof value !== 'string' && typeof value !== 'number')
    throw new Failure(`The artifact service's answer has no ${name}.`)
  return String(value)
}

/** The run and the job, as the service knows them. They stand in the token. */
function backendIds(token: string): Answer {
  const claims = Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()
  const [, run, job] = /Actions\.Results:([^:\s"]+):([^:\s"]+)/.exec(claims) ?? []
  if (!job) throw new Failure("The runner's token does not name this run to the artifact service.")
  return { workflow_run_backend_id: run, workflow_job_run_backend_id: job }
}

async function call({ serviceUrl, bearer }: RunAccess, method: string, fields: Answer = {}): Promise<Answer> {
  const body = { ...backendIds(bearer.token), ...fields }
  return askForJson<Answer>(new URL(METHODS + method, serviceUrl), { method: 'POST', bearer, body })
}

async function list(access: RunAccess, server: Server): Promise<RunArtifact[]> {
  const { artifacts = [] } = (await call(access, 'ListArtifacts').catch((error: unknown) => {
    // The answer of Forgejo, and of Gitea before 1.24, for a run with no artifacts.
    if (server === 'gitea' && error instanceof HttpError && error.status === 404) return {}
    throw error
  })) as { artifacts?: Answer[] }
  return artifacts.map((artifact) => ({
    name: field(artifact, 'name'),
    id: Number(field(artifact, 'database_id')),
    size: Number(artifact.size) || undefined,
    url: () =>
      server === 'gitea'
        ? giteaUrl(access, field(artifact, 'name'))
        : gitHubUrl(access, field(artifact, 'database_id')),
    async download(zipFile, maxBytes) {
      const keys = ['workflow_run_backend_id', 'workflow_job_run_backend_id', 'name']
      const which = Object.fromEntries(keys.map((key) => [key, field(artifact, key)]))
      const signed = await call(access, 'GetSignedArtifactURL', which)
      await downloadTo(zipFile, field(signed, 'signed_url'), {}, maxBytes)
    },
  }))
}

function gitHubUrl({ env }: RunAccess, id: string): string {
  return `${runUrl(env)}/artifacts/${id}`
}

/**
 * If only the answer to the last call was lost, repeating that call is refused, though the artifact is there.
 * Forgejo also lists an unfinished one, so there the size must be right too.
 */
async function idIfStored(
  access: RunAccess,
  server: Server,
  name: string,
  size?: number,
): Promise<number | undefined> {
  const all = await list(access, server).catch(() => [])
  return all.find((each) => each.name === name && (size === undefined || each.size === size))?.id
}

async function uploadToGitHub(
  access: RunAccess,
  { name, files, folder, retentionDays }: NewArtifact,
): ReturnType<ArtifactService['upload']> {
  const { default: client, NetworkError } = await import(/* webpackMode: "eager" */ '@actions/artifact')
  // The client repeats a call unless this says yes, and by itself it says so of one broken connection too.
  NetworkError.isNetworkErrorCode = (code) => UNREACHABLE.includes(code ?? '')
  try {
    const { id } = await client.uploadArtifact(name, files, folder, {
      retentionDays,
      compressionLevel: FASTEST,
    })
    return { id, url: gitHubUrl(access, String(id)) }
  } catch (error) {
    const isLastCall = messageOf(error).includes('FinalizeArtifact')
    const id = isLastCall ? await idIfStored(access, 'github', name) : undefined
    if (id !== undefined) return { id, url: gitHubUrl(access, String(id)) }
    if (/\(409\)/.test(messageOf(error))) return 'taken'
    throw error
  }
}

/** Gitea's versions differ in whether a run's page goes by its number or its id, so it is asked. */
async function giteaUrl({ env, bearer }: RunAccess, name: string): Promise<string> {
  const api = `${env.GITHUB_API_URL}/repos/${env.GITHUB_REPOSITORY}/actions/runs/${env.GITHUB_RUN_ID}`
  const run = await callJson<{ html_url?: string }>(api, { bearer }).catch(() => undefined)
  return `${run?.html_url ?? runUrl(env, env.GITHUB_RUN_NUMBER)}/artifacts/${encodeURIComponent(name)}`
}

async function uploadToGitea(
  access: RunAccess,
  { name, files, folder, retentionDays }: NewArtifact,
): ReturnType<ArtifactService['upload']> {
  // Gitea would replace the other artifact.
  if ((await list(access, 'gitea')).some((artifact) => artifact.name === name)) return 'taken'
  // It keeps an artifact for the whole days that are left when the call arrives, by its own clock.
  const expires = retentionDays
    ? new Date(Date.now() + (retentionDays + 0.5) * DAY_MS).toISOString()
    : undefined
  const created = await call(access, 'CreateArtifact', { name, version: 4, expires_at: expires })
  const put = (query: string, body: Buffer): Promise<unknown> =>
    callJson(`${field(created, 'signed_upload_url')}&${query}`, { method: 'PUT', body })
  const hash = createHash('sha256')
  const blocks: string[] = []
  let size = 0
  for await (const piece of inPieces(await zipOf(files.map((file) => [nameWithin(folder, file), file])))) {
    const block = Buffer.from(digest(name, 12) + String(blocks.length).padStart(6, '0')).toString('base64')
    // Gitea 1.22 knows no block ids, and starts over at each `block`. To later versions the two are the same.
    const kind = blocks.length === 0 ? 'block' : 'appendBlock'
    await put(`comp=${kind}&blockid=${encodeURIComponent(block)}`, piece)
    blocks.push(`<Latest>${block}</Latest>`)
    hash.update(piece)
    size += piece.length
  }
  await put('comp=blocklist', Buffer.from(`<BlockList>${blocks.join('')}</BlockList>`))
  const whole = { name, size: String(size), hash: `sha256:${hash.digest('hex')}` }
  const id = await call(access, 'FinalizeArtifact', whole).then(
    (answer) => Number(field(answer, 'artifact_id')),
    async (error: unknown) => {
      const stored = await idIfStored(access, 'gitea', name, size)
      if (stored === undefined) throw error
      return stored
    },
  )
  return { id, url: await giteaUrl(access, name) }
}

export function resultsService(access: RunAccess, server: Server): ArtifactService {
  return {
    list: () => list(access, server),
    upload: (artifact) => (server === 'github' ? uploadToGitHub : uploadToGitea)(access, artifact),
  }
}

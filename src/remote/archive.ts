import fs from 'node:fs'
import zlib from 'node:zlib'
import { Failure } from '../system/errors.js'
import { callJson, downloadTo, HttpError, type Request } from '../system/http.js'
import { mention } from '../system/text/input-names.js'
import { quoted } from '../system/text/text.js'

/* A commit's files through GitHub's REST API, for a machine that has no git. */

const MAX_ARCHIVE_BYTES = 100 * 1024 ** 3

export interface ArchiveSource {
  apiUrl: string
  /** `owner/name` */
  repository: string
  token?: string
}

/** The runner names the API of its own server. GitHub's cloud has it on a host of its own. */
export function apiUrlOf(
  serverUrl: string,
  { GITHUB_SERVER_URL, GITHUB_API_URL }: NodeJS.ProcessEnv,
): string {
  if (GITHUB_API_URL && serverUrl === GITHUB_SERVER_URL?.replace(/\/+$/, '')) return GITHUB_API_URL
  const { protocol, host, hostname } = new URL(serverUrl)
  return hostname === 'github.com' || hostname.endsWith('.ghe.com')
    ? `${protocol}//api.${host}`
    : `${serverUrl}/api/v3`
}

async function ask<T>(
  { apiUrl, repository, token }: ArchiveSource,
  what: string,
  send: (url: string, request: Request) => Promise<T>,
): Promise<T> {
  const bearer = token ? { token, origin: new URL(apiUrl).origin } : undefined
  return send(`${apiUrl}/repos/${repository}`, { bearer }).catch((error: unknown) => {
    if (!(error instanceof HttpError)) throw error
    const check = `Check ${mention('repository')} and ${mention('ref')}, and that ${mention('token')} may read it.`
    throw new Failure(
      `Could not get ${what} of ${repository}. ${error.status < 500 ? `${check} ` : ''}${error.message}`,
    )
  })
}

export async function defaultBranchOf(source: ArchiveSource): Promise<string> {
  const about = await ask(source, 'the default branch', callJson<{ default_branch?: string }>)
  if (!about?.default_branch)
    throw new Failure(
      `${source.repository} has no default branch. Name a branch or tag in ${mention('ref')}.`,
    )
  return `refs/heads/${about.default_branch}`
}

/** `git archive` notes the commit in the first header of its tar file. */
function commitOfArchive(file: string): string | undefined {
  const start = Buffer.alloc(64 * 1024)
  const descriptor = fs.openSync(file, 'r')
  const size = fs.readSync(descriptor, start)
  fs.closeSync(descriptor)
  try {
    const header = zlib.gunzipSync(start.subarray(0, size), { finishFlush: zlib.constants.Z_SYNC_FLUSH })
    return /^\d+ comment=([0-9a-f]{40,64})\n/.exec(header.toString('latin1', 512, 1024))?.[1]
  } catch {
    throw new Failure('The server sent something that is not an archive. Install git.')
  }
}

/** Writes a `.tar.gz` with one top folder. Returns its commit, if it names one. */
export async function downloadArchive(
  source: ArchiveSource,
  ref: string,
  file: string,
): Promise<string | undefined> {
  const route = `/tarball/${ref.split('/').map(encodeURIComponent).join('/')}`
  await ask(source, `the archive of ${quoted(ref)}`, (url, request) =>
    downloadTo(file, url + route, request, MAX_ARCHIVE_BYTES),
  )
  return commitOfArchive(file)
}

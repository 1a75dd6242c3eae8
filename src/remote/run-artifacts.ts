import { unescape } from 'node:querystring'
import { callJson, downloadTo, HttpError, type Request } from '../system/http.js'

/* The artifacts of any workflow run, through the REST API of GitHub, GitHub Enterprise Server or Gitea. */

/** More than any server gives, so that each gives its most. */
const PAGE_SIZE = 100
const MAX_PAGES = 200

/** What the URL of a run, or of one of its artifacts, says. */
export interface RunAddress {
  /** With the base path, if the server has one. */
  server: string
  /** `owner/name` */
  repository: string
  /** As in the URL: GitHub's id of the run, or Gitea's number. */
  run: string
  /** GitHub's id of an artifact, or elsewhere its name. */
  artifact?: string
}

export interface StoredArtifact {
  id: number
  name: string
  size_in_bytes: number
  expired: boolean
  expires_at?: string
}

const RUN_PATH = /^(.*)\/([^/]+\/[^/]+)\/actions\/runs\/(\d+)(?:\/artifacts\/([^/]+)|\/.*)?\/?$/

/** Takes the address of any page of a run, such as one of its jobs. */
export function parseRunUrl(text: string): RunAddress | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined
  const [, base, repository, run, encoded] = RUN_PATH.exec(url?.pathname ?? '') ?? []
  if (!url || !repository || !run || !/^https?:$/.test(url.protocol)) return undefined
  const artifact = encoded ? unescape(encoded) : (url.searchParams.get('artifact') ?? undefined)
  return { server: url.origin + base, repository, run, artifact }
}

/** The API of github.com, or of a host below ghe.com. Any other server must be asked what it is. */
function cloudApi(server: string): string | undefined {
  const { hostname, protocol } = new URL(server)
  return protocol === 'https:' && /^github\.com$|\.ghe\.com$/.test(hostname)
    ? `https://api.${hostname}`
    : undefined
}

/** Only Gitea and its forks have this endpoint. One that wants a sign-in for everything says so in JSON. */
function isGitea(server: string, request: Request): Promise<boolean> {
  return callJson<{ version?: string }>(`${server}/api/v1/version`, request).then(
    (answer) => answer?.version !== undefined,
    (error: unknown) => {
      if (!(error instanceof HttpError)) throw error
      return [401, 403].includes(error.status) && error.detail !== ''
    },
  )
}

export class RunArtifacts {
  private constructor(
    private readonly address: RunAddress,
    private readonly api: string,
    private readonly request: Request,
    private readonly onGitea: boolean,
  ) {}

  /** `token` must be one for the address's server. */
  static async open(
    address: RunAddress,
    token: string | undefined,
    stallSeconds: number,
  ): Promise<RunArtifacts> {
    const { server, repository } = address
    const cloud = cloudApi(server)
    const bearer = token ? { token, origin: new URL(cloud ?? server).origin } : undefined
    const onGitea = !cloud && (await isGitea(server, { stallSeconds }))
    const api = cloud ?? `${server}/api/${onGitea ? 'v1' : 'v3'}`
    return new RunArtifacts(address, `${api}/repos/${repository}/actions`, { bearer, stallSeconds }, onGitea)
  }

  private async *pages<T>(path: string, field: string): AsyncGenerator<T> {
    for (let [page, seen] = [1, 0]; page <= MAX_PAGES; page++) {
      const url = `${this.api}/${path}?per_page=${PAGE_SIZE}&limit=${PAGE_SIZE}&page=${page}`
      const answer = await callJson<Record<string, unknown>>(url, this.request)
      // A server that wants a sign-in may send us to its page for that.
      if (!answer) throw new HttpError(new URL(url), 401, 'the answer was a web page')
      const items = (answer[field] ?? []) as T[]
      yield* items
      seen += items.length
      if (items.length === 0 || seen >= Number(answer.total_count)) return
    }
  }

  /** Gitea's API knows a run by an id that its URLs may not show. */
  private async runId(): Promise<string> {
    const { run } = this.address
    if (!this.onGitea) return run
    for await (const { id, html_url } of this.pages<{ id: number; html_url: string }>(
      'runs',
      'workflow_runs',
    ))
      if (html_url.endsWith(`/runs/${run}`)) return String(id)
    throw new HttpError(new URL(`${this.api}/runs/${run}`), 404, 'there is no such run')
  }

  async list(): Promise<StoredArtifact[]> {
    const artifacts: StoredArtifact[] = []
    for await (const artifact of this.pages<StoredArtifact>(
      `runs/${await this.runId()}/artifacts`,
      'artifacts',
    ))
      artifacts.push(artifact)
    return artifacts
  }

  download({ id }: StoredArtifact, zipFile: string, maxBytes: number): Promise<void> {
    return downloadTo(zipFile, `${this.api}/artifacts/${Number(id)}/zip`, this.request, maxBytes)
  }
}

import { unescape } from 'node:querystring'
import { callJson, downloadTo, HttpError, type Request } from '../system/http.js'

/* The artifacts of any workflow run, through the REST API of GitHub, GitHub Enterprise Server, Gitea or Forgejo. */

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
  workflow_run?: { id: number }
}

interface GiteaRun {
  id: number
  html_url: string
}

const numberOf = ({ html_url }: GiteaRun): number => Number(html_url.split('/').pop())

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
    readonly onGitea: boolean,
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

  private async page<T>(path: string, field: string, page: number): Promise<{ items: T[]; total: number }> {
    const url = new URL(`${this.api}/${path}`)
    for (const [name, value] of Object.entries({ per_page: PAGE_SIZE, limit: PAGE_SIZE, page }))
      url.searchParams.set(name, String(value))
    const answer = await this.get<Record<string, unknown> | T[]>(url)
    // Forgejo gives artifacts as a bare list, which ends at an empty page.
    if (Array.isArray(answer)) return { items: answer, total: NaN }
    return { items: (answer[field] ?? []) as T[], total: Number(answer.total_count) }
  }

  private async get<T>(url: URL): Promise<T> {
    const answer = await callJson<T>(url, this.request)
    // A server that wants a sign-in may send us to its page for that.
    if (!answer) throw new HttpError(url, 401, 'the answer was a web page')
    return answer
  }

  private async *pages<T>(path: string, field: string): AsyncGenerator<T> {
    let seen = 0
    for (let page = 1; page <= MAX_PAGES; page++) {
      const { items, total } = await this.page<T>(path, field, page)
      yield* items
      seen += items.length
      if (items.length === 0 || seen >= total) return
    }
  }

  private async idAmongRuns(): Promise<number> {
    const { run } = this.address
    for await (const each of this.pages<GiteaRun>('runs', 'workflow_runs'))
      if (numberOf(each) === Number(run)) return each.id
    throw new HttpError(new URL(`${this.api}/runs/${run}`), 404, 'there is no such run')
  }

  /** A run's number grows with its id, so few of the runs need to be asked for theirs. */
  private async idAmong(artifacts: StoredArtifact[]): Promise<number | undefined> {
    let ids = [...new Set(artifacts.flatMap(({ workflow_run: run }) => run?.id ?? []))].sort((a, b) => a - b)
    while (ids.length > 0) {
      const middle = ids.length >> 1
      const run = await this.get<GiteaRun>(new URL(`${this.api}/runs/${Number(ids[middle])}`))
      const excess = numberOf(run) - Number(this.address.run)
      if (excess === 0) return run.id
      ids = excess > 0 ? ids.slice(0, middle) : ids.slice(middle + 1)
    }
    return undefined
  }

  /** The repository's artifacts name their runs. The newest are on the last page. */
  private async idAmongArtifacts(path: string): Promise<number | undefined> {
    const first = await this.page<StoredArtifact>(path, 'artifacts', 1)
    const last = Math.ceil(first.total / Math.max(first.items.length, 1))
    for (let page = last; page > Math.max(last - MAX_PAGES, 0); page--) {
      const { items } = page === 1 ? first : await this.page<StoredArtifact>(path, 'artifacts', page)
      const id = await this.idAmong(items)
      if (id !== undefined) return id
    }
    return undefined
  }

  /** Gitea's API knows a run by an id that its URLs may not show. Undefined for a run that has no artifact. */
  private async giteaRunId(): Promise<number | undefined> {
    try {
      return await this.idAmongRuns()
    } catch (error) {
      // Gitea 1.25 lets only the repository's owner list its runs.
      if (!(error instanceof HttpError && error.status === 403)) throw error
    }
    const { artifact } = this.address
    const byName = artifact
      ? await this.idAmongArtifacts(`artifacts?name=${encodeURIComponent(artifact)}`)
      : undefined
    return byName ?? this.idAmongArtifacts('artifacts')
  }

  async list(): Promise<StoredArtifact[]> {
    const id = this.onGitea ? await this.giteaRunId() : this.address.run
    if (id === undefined) return []
    const artifacts: StoredArtifact[] = []
    for await (const artifact of this.pages<StoredArtifact>(`runs/${id}/artifacts`, 'artifacts'))
      artifacts.push(artifact)
    return artifacts
  }

  download({ id }: StoredArtifact, zipFile: string, maxBytes: number): Promise<void> {
    return downloadTo(zipFile, `${this.api}/artifacts/${Number(id)}/zip`, this.request, maxBytes)
  }
}

import type http from 'node:http'
import type { ArtifactService } from './artifacts.js'
import { sendJson, serve } from './http.js'
import type { Sandbox } from './sandbox.js'

/** Few, so that three artifacts need a second page. */
const PAGE_SIZE = 2
/** A run's id counts the runs of the whole server. Its number, which is in its URL, counts the repository's. */
export const RUNS_OF_OTHERS = 500

/** The REST API of Gitea 1.25 or Forgejo for the artifacts of `acme/app`, as a collaborator sees it. Returns its URL. */
export async function startGiteaApi(
  box: Sandbox,
  service: ArtifactService,
  isForgejo = false,
): Promise<string> {
  const runOf = (id: string | undefined) => ({
    id: Number(id),
    html_url: `${origin}/acme/app/actions/runs/${Number(id) - RUNS_OF_OTHERS}`,
  })
  const handle = (request: http.IncomingMessage, response: http.ServerResponse): void => {
    const { pathname, searchParams } = new URL(request.url ?? '/', origin)
    if (pathname === '/api/v1/version') return sendJson(response, 200, { version: '1.25.5' })
    if (!request.headers.authorization) return sendJson(response, 404, { message: 'not found' })
    const [kind, id, part] = pathname.replace('/api/v1/repos/acme/app/actions/', '').split('/')
    if (kind === 'runs' && !id && isForgejo) {
      const runs = [...new Set(service.uploaded.map(({ runId }) => runId))].map(runOf)
      return sendJson(response, 200, { total_count: runs.length, workflow_runs: runs })
    }
    if (kind === 'runs' && !id)
      return sendJson(response, 403, { message: 'user should be the owner of the repo' })
    if (part === 'zip') return void response.end(service.uploaded[Number(id) - 1]?.zip)
    if (kind === 'runs' && !part) return sendJson(response, 200, runOf(id))
    const all = service.uploaded
      .filter(({ runId, name }) => runId === (id ?? runId) && name === (searchParams.get('name') ?? name))
      .map((each) => ({
        id: each.id,
        name: each.name,
        size_in_bytes: each.zip.length,
        workflow_run: { id: Number(each.runId) },
      }))
    const start = (Number(searchParams.get('page')) - 1) * PAGE_SIZE
    const artifacts = all.slice(start, start + PAGE_SIZE)
    sendJson(response, 200, isForgejo ? artifacts : { total_count: all.length, artifacts })
  }
  const origin = `http://127.0.0.1:${await serve(box, handle)}`
  return origin
}

import { isOid } from '../git/objects.js'
import type { CredentialOptions } from '../remote/credentials.js'
import { readEvent } from '../remote/event.js'
import { httpOrigin, repositoryUrl } from '../remote/url.js'
import { ciFact } from './ci-systems.js'

/* The server, repository and commit that a command is for: what its inputs say, or else the CI system. */

export interface Surroundings {
  side: 'action' | 'cli'
  env: NodeJS.ProcessEnv
  workspace: string
}

export interface ServerOptions {
  repository?: string
  githubServerUrl?: string
  token?: string
  sshKey?: string
  sshUser: string
}

export type ServerAccess = Pick<CredentialOptions, 'serverUrl' | 'token' | 'tokenUser' | 'ownerId' | 'tls'>

const GITHUB_USER = 'x-access-token'

export function serverOf(host: Surroundings, options: ServerOptions): ServerAccess {
  const { env } = host
  const access = tokenAndServer(host, options)
  const ownerId = readEvent(env).repository?.owner?.id
  const own = ciFact(env, 'server')
  return {
    ...access,
    ownerId: typeof ownerId === 'number' ? ownerId : undefined,
    tls: own && httpOrigin(own.serverUrl) === httpOrigin(access.serverUrl) ? own.tls : undefined,
  }
}

/** Each token goes with the server that issued it. */
function tokenAndServer({ side, env }: Surroundings, options: ServerOptions): ServerAccess {
  const github = options.githubServerUrl ?? env.GITHUB_SERVER_URL?.replace(/\/+$/, '')
  const serverUrl = github || 'https://github.com'
  const own = ciFact(env, 'server')
  if (side === 'action') return { serverUrl, token: options.token, tokenUser: GITHUB_USER }
  if (options.token) {
    const named =
      options.githubServerUrl ??
      (options.repository?.includes('://') ? httpOrigin(options.repository) : undefined)
    const ofJob = github || own?.serverUrl || httpOrigin(ciFact(env, 'source')?.repository ?? '')
    return {
      serverUrl: named ?? (ofJob || serverUrl),
      token: options.token,
      tokenUser: env.WORKTREE_ACTION_TOKEN_USER || GITHUB_USER,
    }
  }
  if (!github && own) return own
  return { serverUrl, token: env.GITHUB_TOKEN || env.GH_TOKEN || undefined, tokenUser: GITHUB_USER }
}

export interface JobSource {
  /** The URL that `repository` names, unless that is just the job's own. */
  url?: string
  jobUrl?: string
  trigger?: { commit: string; ref?: string }
}

export function jobSource(host: Surroundings, options: ServerOptions): JobSource {
  const { env, workspace } = host
  const server = {
    url: serverOf(host, options).serverUrl,
    sshUser: options.sshKey ? options.sshUser : undefined,
  }
  const isOwn =
    options.repository?.toLowerCase() === env.GITHUB_REPOSITORY?.toLowerCase() && host.side === 'action'
  const url = options.repository && !isOwn ? repositoryUrl(options.repository, server, workspace) : undefined
  const { repository: own, commit = '' } = ciFact(env, 'source') ?? {}
  // After a merged pull request, GitHub gives the branch without `refs/heads/`.
  const ref =
    env.GITHUB_REF && (env.GITHUB_REF.startsWith('refs/') ? env.GITHUB_REF : `refs/heads/${env.GITHUB_REF}`)
  return {
    url,
    jobUrl: own ? repositoryUrl(own, server, workspace) : undefined,
    trigger: isOid(commit) ? { commit, ref: ref || undefined } : undefined,
  }
}

/** Its machine runs one job only. */
export function isHostedRunner(env: NodeJS.ProcessEnv): boolean {
  return env.RUNNER_ENVIRONMENT === 'github-hosted'
}

/** With `snapshot:`, GitHub makes an image of a hosted runner's disk after the job. */
export function isDiskDiscarded(env: NodeJS.ProcessEnv): boolean {
  return isHostedRunner(env) && !env.GITHUB_ACTIONS_IMAGE_GEN_ENABLED
}

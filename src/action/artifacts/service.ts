import { Failure } from '../../system/errors.js'
import { containerService } from './container-service.js'
import type { ArtifactService } from './protocol.js'
import { resultsService } from './results-service.js'

/* Chooses the artifact protocol of github.com, GitHub Enterprise Server or Gitea. */

/** The hosts that `@actions/artifact` accepts. */
function isGitHubCloud(serverUrl: string): boolean {
  return /^github\.com$|\.ghe\.com$|\.localhost$/i.test(new URL(serverUrl).hostname)
}

/** Which protocol the runner's server speaks, and where. */
export function protocolOf(
  env: NodeJS.ProcessEnv,
): { server: 'github' | 'gitea' | 'enterprise'; url: string } | undefined {
  const { ACTIONS_RESULTS_URL: results, ACTIONS_RUNTIME_URL: runtime } = env
  if (!env.ACTIONS_RUNTIME_TOKEN) return undefined
  // Gitea speaks both, but its API gives out only what was uploaded with the newer one.
  if (results && (env.GITEA_ACTIONS || env.FORGEJO_ACTIONS)) return { server: 'gitea', url: results }
  if (isGitHubCloud(env.GITHUB_SERVER_URL || 'https://github.com'))
    return results ? { server: 'github', url: results } : undefined
  return runtime ? { server: 'enterprise', url: runtime } : undefined
}

export function artifactService(env: NodeJS.ProcessEnv): ArtifactService {
  const protocol = protocolOf(env)
  if (!protocol) throw new Failure('This runner offers no artifact service.')
  const serviceUrl = new URL(protocol.url.replace(/\/*$/, '/'))
  const access = {
    serviceUrl,
    bearer: { token: env.ACTIONS_RUNTIME_TOKEN ?? '', origin: serviceUrl.origin },
    env,
  }
  return protocol.server === 'enterprise' ? containerService(access) : resultsService(access, protocol.server)
}

import { Git } from '../../git/git.js'
import type { Credentials } from '../../remote/credentials.js'
import {
  parseRunUrl,
  RunArtifacts,
  type RunAddress,
  type StoredArtifact,
} from '../../remote/run-artifacts.js'
import { badInput, Failure } from '../../system/errors.js'
import { HttpError } from '../../system/http.js'
import { mention } from '../../system/text/input-names.js'
import { listed, quoted, registerSecret } from '../../system/text/text.js'

/* From the URL of a workflow run to its artifacts, with the right token. */

const SHOWN = 20

export interface RunRequest {
  url: string
  credentials: Credentials
  /** Knows the credential helpers of the repository at hand. */
  git?: Git
}

export function isUrl(from: string): boolean {
  return /^https?:\/\//i.test(from)
}

/** The token that we were given, if it is for this server. Otherwise the one that git keeps for it, if any. */
async function tokenFor(
  { server, repository }: RunAddress,
  { credentials, git = new Git() }: RunRequest,
): Promise<string | undefined> {
  if (credentials.hasTokenFor(server)) return credentials.options.token
  const withoutPrompts = git.with({
    env: { GIT_TERMINAL_PROMPT: '0', GIT_ASKPASS: '', SSH_ASKPASS: '', GCM_INTERACTIVE: 'never' },
  })
  const answer = await withoutPrompts.text(['credential', 'fill'], {
    input: `url=${server}/${repository}.git\n\n`,
    accept: [128],
  })
  const token = /^password=([!-~]+)$/m.exec(answer)?.[1]
  if (token) registerSecret(token)
  return token
}

function missingToken({ server }: RunAddress, { options }: Credentials): Failure {
  const token = mention('token')
  const serverUrl = mention('github-server-url', server)
  const problem = `${server} gives artifacts only to someone with a token`
  if (options.token)
    return new Failure(
      `${problem}, and yours was not sent, since it is for ${options.serverUrl}. If it is for ${server}, add ${serverUrl}.`,
    )
  const where = options.serverUrl === server ? '' : `, and add ${serverUrl}`
  return new Failure(
    `${problem}, and there is none. Set ${token} to one that may read the repository's Actions${where}. With GitHub's command line, 'gh auth token' prints one.`,
  )
}

function refusedToken({ server, repository, run }: RunAddress, error: HttpError, onGitea: boolean): Failure {
  const cause =
    error.status === 401
      ? `${server} does not accept the token. It may have expired.`
      : `Either ${repository} has no run ${run}, or the token may not read its Actions. In a workflow, that takes the permission 'actions: read'.`
  const otherCause =
    onGitea && error.status === 404
      ? ' Or the server is too old to give artifacts through its API. Then download the zip in a browser, and give its path in place of the URL.'
      : ''
  return new Failure(`${cause}${otherCause} (${error.message})`)
}

export function namesOf(artifacts: StoredArtifact[]): string {
  return listed(
    artifacts.map(({ name }) => quoted(name)),
    SHOWN,
  )
}

/** Explains a refusal by the server, whether that comes at once or during `work`. */
export async function withRun<T>(
  request: RunRequest,
  work: (run: RunArtifacts, address: RunAddress) => Promise<T>,
): Promise<T> {
  const { url, credentials } = request
  const address = parseRunUrl(url)
  if (!address)
    throw badInput(
      'from',
      `${quoted(url)} is not the URL of a workflow run or of its artifact. One looks like https://github.com/owner/name/actions/runs/123.`,
    )
  const token = await tokenFor(address, request)
  let run: RunArtifacts | undefined
  try {
    run = await RunArtifacts.open(address, token, credentials.options.stallTimeout)
    return await work(run, address)
  } catch (error) {
    if (!(error instanceof HttpError) || ![401, 403, 404].includes(error.status)) throw error
    throw token ? refusedToken(address, error, run?.onGitea ?? false) : missingToken(address, credentials)
  }
}

import path from 'node:path'
import { MAX_ARTIFACT_BYTES } from '../../backup/artifact/import.js'
import { Git } from '../../git/git.js'
import type { Credentials } from '../../remote/credentials.js'
import {
  parseRunUrl,
  RunArtifacts,
  type RunAddress,
  type StoredArtifact,
} from '../../remote/run-artifacts.js'
import { ARTIFACT_PREFIX } from '../../report/artifact.js'
import { badInput, Failure } from '../../system/errors.js'
import { HttpError } from '../../system/http.js'
import type { Log } from '../../system/log.js'
import { mapInParallel } from '../../system/process/concurrency.js'
import { mention } from '../../system/text/input-names.js'
import { formatSize, plural, quoted, registerSecret } from '../../system/text/text.js'

/* From the URL of a run or an artifact to zip files on this machine. */

const DOWNLOADS_AT_ONCE = 8
const SHOWN = 20

export interface Download {
  url: string
  folder: string
  credentials: Credentials
  /** Knows the credential helpers of the repository to restore into. */
  git?: Git
  log: Log
}

export function isUrl(from: string): boolean {
  return /^https?:\/\//i.test(from)
}

/** The token that we were given, if it is for this server. Otherwise the one that git keeps for it, if any. */
async function tokenFor(
  { server, repository }: RunAddress,
  { credentials, git = new Git() }: Download,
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
  const [token, serverUrl] = [mention('token'), mention('github-server-url', server)]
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

function refusedToken({ server, repository, run }: RunAddress, error: HttpError): Failure {
  const cause =
    error.status === 401
      ? `${server} does not accept the token. It may have expired.`
      : `Either ${repository} has no run ${run}, or the token may not read its Actions. In a workflow, that takes the permission 'actions: read'.`
  return new Failure(`${cause} (${error.message})`)
}

function expired({ name, expires_at: time }: StoredArtifact): Failure {
  return new Failure(
    `The artifact ${quoted(name)} has expired${time ? ` (${time.slice(0, 10)})` : ''}. A self-hosted runner may still have the backup: the job summary shows the command for that.`,
  )
}

/** The artifact that the URL names, or else those of the run that we uploaded. */
export function chooseArtifacts(
  all: StoredArtifact[],
  { artifact }: Pick<RunAddress, 'artifact'>,
): StoredArtifact[] {
  const byId = all.filter(({ id }) => String(id) === artifact)
  const byName = all.filter(({ name }) => (artifact ? name === artifact : name.startsWith(ARTIFACT_PREFIX)))
  const chosen = byId.length > 0 ? byId : byName
  const usable = chosen.filter((each) => !each.expired)
  if (usable.length > 0) return usable
  if (chosen[0]) throw expired(chosen[0])
  if (all.length === 0)
    throw new Failure(
      'The run has no artifacts. They may have expired or been deleted, or no job had anything to back up. GitHub Enterprise Server lists them only once the whole run has ended.',
    )
  const names = `It has: ${all
    .slice(0, SHOWN)
    .map(({ name }) => quoted(name))
    .join(', ')}.`
  throw new Failure(
    artifact
      ? `The run has no artifact ${quoted(artifact)}. It may have expired or been deleted. ${names}`
      : `No artifact of the run is named ${ARTIFACT_PREFIX}*. ${names} If one of them holds a backup, add ?artifact=<name> to the URL.`,
  )
}

/** Returns each artifact's name and zip file. */
export async function downloadArtifacts(download: Download): Promise<{ name: string; file: string }[]> {
  const { url, folder, credentials, log } = download
  const address = parseRunUrl(url)
  if (!address)
    throw badInput(
      'from',
      `${quoted(url)} is not the URL of a workflow run or of its artifact. One looks like https://github.com/owner/name/actions/runs/123.`,
    )
  const token = await tokenFor(address, download)
  try {
    const run = await RunArtifacts.open(address, token, credentials.options.stallTimeout)
    const chosen = chooseArtifacts(await run.list(), address)
    const size = chosen.reduce((sum, artifact) => sum + artifact.size_in_bytes, 0)
    const what = chosen.length === 1 ? `the artifact ${chosen[0]?.name}` : plural(chosen.length, 'artifact')
    if (size > MAX_ARTIFACT_BYTES)
      throw new Failure(
        `${formatSize(size)} would be downloaded for ${what}, and the limit is ${formatSize(MAX_ARTIFACT_BYTES)}.${chosen.length > 1 ? ' Give the URL of one.' : ''}`,
      )
    log.info(`Downloading ${what} (${formatSize(size)})`)
    return await mapInParallel(chosen, DOWNLOADS_AT_ONCE, async (artifact, position) => {
      const zip = path.join(folder, `artifact-${position}.zip`)
      await run.download(artifact, zip, MAX_ARTIFACT_BYTES).catch((error: unknown) => {
        throw error instanceof HttpError && error.status === 410 ? expired(artifact) : error
      })
      return { name: artifact.name, file: zip }
    })
  } catch (error) {
    if (!(error instanceof HttpError) || ![401, 403, 404].includes(error.status)) throw error
    throw token ? refusedToken(address, error) : missingToken(address, credentials)
  }
}

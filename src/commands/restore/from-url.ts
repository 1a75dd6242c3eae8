import path from 'node:path'
import { MAX_ARTIFACT_BYTES } from '../../backup/artifact/import.js'
import type { RunAddress, StoredArtifact } from '../../remote/run-artifacts.js'
import { ARTIFACT_PREFIX } from '../../report/artifact.js'
import { Failure } from '../../system/errors.js'
import { HttpError } from '../../system/http.js'
import type { Log } from '../../system/log.js'
import { mapInParallel } from '../../system/process/concurrency.js'
import { formatSize, plural, quoted } from '../../system/text/text.js'
import { parseLegName } from '../results/gather/leg-format.js'
import { namesOf, withRun, type RunRequest } from '../shared/run-url.js'

/* From the URL of a run or an artifact to zip files on this machine. */

const DOWNLOADS_AT_ONCE = 8

export interface Download extends RunRequest {
  folder: string
  log: Log
}

const WHY_NO_BACKUP =
  "A job uploads a backup only if it has made commits, or changed files that git does not ignore. To get ignored files such as logs in later runs, name them in 'backup-include' and set 'artifact: full-on-failure'."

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
      `The run has no artifacts. ${WHY_NO_BACKUP} Artifacts also expire, and GitHub Enterprise Server lists them only once the whole run has ended.`,
    )
  if (artifact)
    throw new Failure(
      `The run has no artifact ${quoted(artifact)}. It may have expired or been deleted. It has: ${namesOf(all)}.`,
    )
  const others = all.filter(({ name }) => !parseLegName(name))
  const legs = all.length - others.length
  const parts = [
    `The run has no backup: no artifact is named ${ARTIFACT_PREFIX}*. ${WHY_NO_BACKUP}`,
    legs > 0 &&
      `It has the results of ${plural(legs, 'leg')}. For their logs and collected files, give the same URL to 'gather', with --out <folder>.`,
    others.length > 0 &&
      `Its other artifacts are ${namesOf(others)}. If one of them holds a backup, add ?artifact=<name> to the URL.`,
  ]
  throw new Failure(parts.filter(Boolean).join(' '))
}

/** Returns each artifact's name and zip file. */
export function downloadArtifacts(download: Download): Promise<{ name: string; file: string }[]> {
  const { folder, log } = download
  return withRun(download, async (run, address) => {
    const chosen = chooseArtifacts(await run.list(), address)
    const size = chosen.reduce((sum, artifact) => sum + artifact.size_in_bytes, 0)
    const what = chosen.length === 1 ? `the artifact ${chosen[0]?.name}` : plural(chosen.length, 'artifact')
    if (size > MAX_ARTIFACT_BYTES)
      throw new Failure(
        `${formatSize(size)} would be downloaded for ${what}, and the limit is ${formatSize(MAX_ARTIFACT_BYTES)}.${chosen.length > 1 ? ' Give the URL of one.' : ''}`,
      )
    log.info(`Downloading ${what} (${formatSize(size)})`)
    return mapInParallel(chosen, DOWNLOADS_AT_ONCE, async (artifact, position) => {
      const zip = path.join(folder, `artifact-${position}.zip`)
      await run.download(artifact, zip, MAX_ARTIFACT_BYTES).catch((error: unknown) => {
        throw error instanceof HttpError && error.status === 410 ? expired(artifact) : error
      })
      return { name: artifact.name, file: zip }
    })
  })
}

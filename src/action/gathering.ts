/* How the legs of a matrix reach `gather` in a workflow: as artifacts of the run. */

import * as core from '@actions/core'
import type { LegSource } from '../commands/results/gather/leg-sources.js'
import { PendingLeg } from '../commands/results/gather/pending-leg.js'
import { badInput, messageOf } from '../system/errors.js'
import type { Log } from '../system/log.js'
import { artifactService, protocolOf } from './artifacts/service.js'
import { asText } from './runner-log.js'
import { statusAtPost, type State } from './state.js'
import { upload } from './upload.js'

const FILES_PER_EXTRA_SECOND = 10

/** Better to say so now than after the build. */
export function requireArtifactService(env: NodeJS.ProcessEnv): void {
  if (!protocolOf(env))
    throw badInput(
      'gather',
      'results travel as artifacts, and this runner offers no artifact service. Leave it out.',
    )
}

export function legsOfRun(env: NodeJS.ProcessEnv): LegSource {
  return async () =>
    (await artifactService(env).list()).map((artifact) => ({
      name: artifact.name,
      bytes: artifact.size,
      url: () => artifact.url(),
      fetch: (zipFile, maxBytes) => artifact.download(zipFile, maxBytes).then(() => zipFile),
    }))
}

/** Unlike other trouble in a post step, this fails the job: running it again is what makes the report whole. */
export async function sendLeg({ legFolder, options }: State, log: Log): Promise<void> {
  if (!legFolder) return
  try {
    const { name, folder, fileCount, trouble } = await PendingLeg.reopen(legFolder).pack(statusAtPost(), log)
    if (trouble) core.setFailed(asText(trouble))
    const timeoutSeconds = (options.uploadTimeout ?? 0) + fileCount / FILES_PER_EXTRA_SECOND
    await upload({ name, folder, retentionDays: options.retentionDays, timeoutSeconds }, log)
    log.info(`Sent the results for 'gather' as ${name}`)
  } catch (error) {
    core.setFailed(asText(`This leg's result was not sent to 'gather'. ${messageOf(error)}`))
  }
}

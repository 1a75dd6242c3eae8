import { Git } from '../../../git/git.js'
import { ARTIFACT_PREFIX } from '../../../report/artifact.js'
import { Failure } from '../../../system/errors.js'
import type { Context } from '../../shared/context.js'
import { namesOf, withRun } from '../../shared/run-url.js'
import { parseLegName } from './leg-format.js'
import type { Offered } from './leg-sources.js'

/** The artifacts of the workflow run at `url`. Each is downloaded only when it is read. */
export function legsOfRun({ credentials, host }: Context, url: string): Promise<Offered[]> {
  return withRun({ url, credentials, git: new Git({ cwd: host.workspace }) }, async (run, address) => {
    const all = (await run.list()).filter(({ expired }) => !expired)
    if (!all.some(({ name }) => parseLegName(name))) {
      const parts = [
        "The run has no results to gather. Only a step with 'gather: true' sends them, and they expire.",
        all.length > 0 && `Its artifacts are ${namesOf(all)}.`,
        all.some(({ name }) => name.startsWith(ARTIFACT_PREFIX)) &&
          "For a backup, give the same URL to 'restore'.",
      ]
      throw new Failure(parts.filter(Boolean).join(' '))
    }
    const page = `${address.server}/${address.repository}/actions/runs/${address.run}`
    return all.map((artifact) => ({
      name: artifact.name,
      bytes: artifact.size_in_bytes,
      url: () => `${page}?artifact=${encodeURIComponent(artifact.name)}`,
      async fetch(zipFile, maxBytes) {
        await run.download(artifact, zipFile, maxBytes)
        return zipFile
      },
    }))
  })
}

import type { Manifest } from '../../backup/manifest.js'
import { operationIn, operationShownBy, type Operation } from '../../git/operation-files.js'
import type { Log } from '../../system/log.js'

/* Tells how to go on with the operation that was half done when the backup was made. */

function nextStep(operation: Operation): string {
  return operation === 'bisect'
    ? "Go on with 'git bisect good' or 'git bisect bad', and end it with 'git bisect reset <commit>'."
    : `Resolve and stage what 'git status' shows, then run 'git ${operation} --continue'.`
}

export function sayHowToGoOn(log: Log, { gitFiles, leftOut }: Manifest, gitDir: string): void {
  const saved = new Set<string>(gitFiles.map(({ path }) => path))
  const withheld = new Set(leftOut.flatMap(({ path }) => /^\.git\/(.+?)\/?$/.exec(path)?.[1] ?? []))
  const before = operationShownBy((file) => (saved.has(file) || withheld.has(file) ? '' : undefined))
  const now = operationIn(gitDir)
  if (now && saved.size > 0) log.info(`The ${now} is half done, as it was. ${nextStep(now)}`)
  // Releases up to 1.2 put no list of steps in an artifact.
  if (withheld.has('sequencer'))
    log.warn(
      'Several commits were being picked or reverted, and the artifact does not say which. Going on finishes only the current one. Apply the later ones yourself.',
    )
  else if (before && !now)
    log.warn(
      `A ${withheld.has('rebase-apply') ? 'rebase or am' : before} was half done, and is not restored. Its changes so far are. Commit them, or start it again.`,
    )
}

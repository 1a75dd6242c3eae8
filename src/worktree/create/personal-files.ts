/* Outside CI, switching or cleaning up a worktree removes no work that the backup cannot bring back. */

import path from 'node:path'
import { isCredentialFile } from '../../backup/credential-files.js'
import { describeLeftOut, type LeftOut } from '../../backup/manifest.js'
import type { BackupResult } from '../../backup/save/back-up.js'
import type { Git } from '../../git/git.js'
import { Failure } from '../../system/errors.js'
import { fromBytePath } from '../../system/fs/byte-path.js'
import { mention } from '../../system/text/input-names.js'

/** Ignored and credential files stay where they are, and the user has said that excluded ones do not matter. */
const NO_LOSS = new Set<LeftOut['reason']>(['ignored', 'credential-file', 'excluded'])

/** Why these files keep a person's worktree from being touched, if they do. */
export function whyUnsaved(leftOut: LeftOut[]): string | undefined {
  const unsaved = leftOut.filter(({ reason }) => !NO_LOSS.has(reason))
  if (unsaved.length === 0) return undefined
  return (
    `its backup would not hold ${describeLeftOut(unsaved)}. ` +
    `Move these away, save them with ${mention('backup-max-size')} or ${mention('backup-include')}, ` +
    `or give them up with ${mention('backup-exclude')}.`
  )
}

export function refuseUnsavedFiles(folder: string, { leftOut }: BackupResult): void {
  const why = whyUnsaved(leftOut)
  if (why) throw new Failure(`${folder} was left as it is, because ${why}`)
}

/** They stay like ignored files, which they were probably meant to be. */
export async function untrackedCredentials(git: Git, folder: string): Promise<string[]> {
  const found: string[] = []
  await git.each(['ls-files', '--others', '--exclude-standard', '-z'], '\0', (file) => {
    if (isCredentialFile(file)) found.push(path.join(folder, fromBytePath(file)))
  })
  return found
}

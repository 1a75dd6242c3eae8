import fs from 'node:fs'
import path from 'node:path'
import { Git } from '../git/git.js'
import { awaitLockFile, type LockFileScope } from '../git/lock-files.js'
import { messageOf } from '../system/errors.js'
import { makeFolder, readLines } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'

/* The few settings that git reads from the user's global config alone. Each is taken back at the job's end. */

const TRUSTED = 'trusted'

/** Other runners of this user edit the same file. */
export async function editGlobalConfig(args: string[], scope: LockFileScope): Promise<void> {
  const git = new Git({ awaitLock: (file) => awaitLockFile(file, scope) })
  await git.run(['config', '--global', ...args], { accept: args[0] === '--unset-all' ? [3, 4, 5, 128] : [] })
}

/** Adds folders to `safe.directory`. Without `stepDir` there is no job whose end takes them back. */
export async function trust(
  stepDir: string | undefined,
  folders: string[],
  scope: LockFileScope,
): Promise<void> {
  for (const top of folders.map(withSlashes)) {
    if (stepDir) fs.appendFileSync(path.join(makeFolder(stepDir), TRUSTED), `${top}\n`)
    await editGlobalConfig(['--replace-all', '--fixed-value', 'safe.directory', top, top], scope).catch(
      (error: unknown) => scope.log.warn(`${top} could not be added to safe.directory. ${messageOf(error)}`),
    )
  }
}

export async function withdrawTrust(stepDir: string, scope: LockFileScope): Promise<void> {
  for (const top of readLines(path.join(stepDir, TRUSTED)))
    await editGlobalConfig(['--unset-all', '--fixed-value', 'safe.directory', top], scope)
}

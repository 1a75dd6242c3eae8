import fs from 'node:fs'
import { errorCode } from '../../system/errors.js'
import { asBytePath, withoutSlash, type BytePath } from '../../system/fs/byte-path.js'
import type { Folder } from '../../system/fs/walk.js'
import { isCredentialFile, isPrivateWhenIgnored } from '../credential-files.js'
import { findSecrets } from '../secrets.js'

/* Outside CI, a backup keeps the ignored files that look like credentials: nothing can build those again. */

/** A file of keys or settings is small. */
const READS_UP_TO = 64 * 1024

/** Installed packages are many and come with test keys, so there only a credential file's own name counts. */
const IN_PACKAGE = /(?:^|\/)(?:node_modules|site-packages)\//

function looksLikeCredential(folder: Folder, file: BytePath): boolean {
  if (isCredentialFile(file)) return true
  if (IN_PACKAGE.test(file)) return false
  if (isPrivateWhenIgnored(file)) return true
  const stats = folder.stat(file)
  return Boolean(
    stats?.isFile() && stats.size <= READS_UP_TO && findSecrets(fs.readFileSync(folder.at(file)), []),
  )
}

/** `ignored` is as `git status` lists it: a folder ends in `/`. */
export function ignoredCredentials(folder: Folder, ignored: BytePath[]): BytePath[] {
  const found: BytePath[] = []
  const visit = (entry: BytePath): void => {
    if (folder.hides(withoutSlash(entry))) return
    try {
      if (!entry.endsWith('/')) return void (looksLikeCredential(folder, entry) && found.push(entry))
      const children = fs.readdirSync(folder.at(entry), { encoding: 'latin1', withFileTypes: true })
      // Another worktree has backups of its own.
      if (children.some((child) => child.name === '.git' && child.isFile())) return
      for (const child of children)
        if (child.name !== '.git') visit(asBytePath(`${entry}${child.name}${child.isDirectory() ? '/' : ''}`))
    } catch (error) {
      // What we may not read, such as a container's volume, must not stop the backup of the rest.
      if (!errorCode(error)) throw error
    }
  }
  ignored.forEach(visit)
  return found
}

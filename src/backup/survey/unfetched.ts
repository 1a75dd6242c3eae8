import fs from 'node:fs'
import type { Git } from '../../git/git.js'
import { eachIndexEntry } from '../../git/listings.js'
import { isBlob, presentBlobs } from '../../git/objects.js'
import { nulSeparated, type BytePath } from '../../system/fs/byte-path.js'
import { removeFile } from '../../system/fs/files.js'

/*
 * A partial clone lacks some blobs of its index. Git reads such a blob to learn its line endings,
 * attributes or ignore rules, and fails if it cannot download it. A backup must not depend on that.
 */

/** The files of the index whose blobs are not here. */
export async function unfetchedFiles(git: Git): Promise<Set<BytePath>> {
  const blobs: [BytePath, string][] = []
  await eachIndexEntry(git, [], ({ path: file, mode, oid }) => void (isBlob(mode) && blobs.push([file, oid])))
  const present = await presentBlobs(
    git,
    blobs.map(([, oid]) => oid),
  )
  return new Set(blobs.flatMap(([file, oid]) => (present.has(oid) ? [] : [file])))
}

/** Gives `read` a git whose index lacks these files. `indexFile` stays as it is. */
export async function withoutFiles<T>(
  git: Git,
  { indexFile, scratchPath }: { indexFile: string; scratchPath: () => string },
  files: Set<BytePath>,
  read: (rest: Git) => Promise<T>,
): Promise<T> {
  if (files.size === 0) return read(git)
  const copy = scratchPath()
  try {
    // The index's own time tells git which files may have changed unnoticed.
    fs.cpSync(indexFile, copy, { preserveTimestamps: true })
    const rest = git.with({ env: { GIT_INDEX_FILE: copy }, config: [['core.splitIndex', 'false']] })
    await rest.run(['update-index', '--force-remove', '-z', '--stdin'], { input: nulSeparated([...files]) })
    return await read(rest)
  } finally {
    removeFile(copy)
  }
}

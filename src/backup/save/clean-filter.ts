import fs from 'node:fs'
import path from 'node:path'
import { GitError, linesOf, type Git } from '../../git/git.js'
import { readObjects } from '../../git/objects.js'
import { makeOverlay } from '../../git/overlay.js'
import { cQuote, type BytePath } from '../../system/byte-path.js'

/*
 * A clean filter may encrypt a file, tidy it, or swap it for a pointer. Nobody need guess which: the
 * backup keeps the file itself, and an artifact gets what a push would carry.
 */

/**
 * Writes what `git add` would store of each file into the new folder `scratch`, and returns where.
 * If one of the filters fails, it returns none.
 */
export async function writeCleanedVersions(
  git: Git,
  drivers: string[],
  files: BytePath[],
  { scratch, objectsDir }: { scratch: string; objectsDir: string },
): Promise<Map<BytePath, string>> {
  const aside = git.with({
    env: { GIT_OBJECT_DIRECTORY: makeOverlay(scratch, objectsDir) },
    // Otherwise git takes the file as it is when the filter fails.
    config: drivers.map((driver) => [`filter.${driver}.required`, 'true']),
  })
  const copyOf = (position: number): string => path.join(scratch, `cleaned-${position}`)
  try {
    const oids = await aside.lines(['hash-object', '-w', '--stdin-paths'], {
      input: linesOf(files.map(cQuote)),
    })
    await readObjects(aside, oids, (position) => {
      const descriptor = fs.openSync(copyOf(position), 'wx', 0o600)
      return { write: (chunk) => fs.appendFileSync(descriptor, chunk), end: () => fs.closeSync(descriptor) }
    })
    return new Map(files.map((file, position) => [file, copyOf(position)]))
  } catch (error) {
    if (error instanceof GitError) return new Map()
    throw error
  }
}

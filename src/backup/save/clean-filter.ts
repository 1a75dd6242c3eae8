import fs from 'node:fs'
import path from 'node:path'
import type { Config } from '../../git/config.js'
import { GitError, linesOf, type Git } from '../../git/git.js'
import { commonDirOf } from '../../git/layout.js'
import { SYMLINK, writeObjectsTo } from '../../git/objects.js'
import { makeOverlay } from '../../git/overlay.js'
import { bytes, cQuote, type BytePath } from '../../system/fs/byte-path.js'
import { removeFolder } from '../../system/fs/files.js'
import type { FileChange } from '../manifest.js'
import { filterDrivers, filteredPaths } from '../survey/hidden-changes.js'
import type { Capture } from './capture.js'

/*
 * A clean filter may encrypt a file, tidy it, or swap it for a pointer. Nobody need guess which: the
 * backup keeps the file itself, and an artifact gets what a push would carry.
 */

interface WantedPath {
  git: Git
  gitDir: string
  config: Config
  prefix: BytePath
  scratchPath: () => string
}

/** Writes what `git add` would store of each file into `folder`, under its id. If a filter fails, there are no ids. */
async function writeCleanedVersions(
  git: Git,
  drivers: string[],
  files: BytePath[],
  folder: string,
): Promise<string[]> {
  const aside = git.with({
    env: { GIT_OBJECT_DIRECTORY: folder },
    // Otherwise git takes the file as it is when the filter fails.
    config: drivers.map((driver) => [`filter.${driver}.required`, 'true']),
  })
  try {
    const oids = await aside.lines(['hash-object', '-w', '--stdin-paths'], {
      input: linesOf(files.map(cQuote)),
    })
    await writeObjectsTo(aside, oids, folder)
    return oids
  } catch (error) {
    if (error instanceof GitError) return []
    throw error
  }
}

/** Keeps the files that a filter handles out of artifacts. In CI, it adds the version that may travel. */
export async function markFilteredFiles(
  changes: FileChange[],
  capture: Capture,
  place: WantedPath,
): Promise<void> {
  const { git, prefix } = place
  const drivers = filterDrivers(place.config).others
  const regular = changes.filter(
    ({ path: file, mode }) =>
      mode !== 0 && mode !== SYMLINK && !capture.policy.includes(bytes`${prefix}${file}`),
  )
  const paths = await filteredPaths(
    git,
    drivers,
    regular.map((change) => change.path),
  )
  const filtered = regular.filter((change) => paths.has(change.path))
  for (const change of filtered) change.staysLocal = 'encrypted'
  if (filtered.length === 0 || !capture.policy.options.inCi) return
  const folder = makeOverlay(place.scratchPath(), path.join(commonDirOf(place.gitDir), 'objects'))
  try {
    const oids = await writeCleanedVersions(
      git,
      drivers,
      filtered.map((change) => change.path),
      folder,
    )
    for (const [position, oid] of oids.entries()) {
      const change = filtered[position] as FileChange
      const file = path.join(folder, oid)
      const cleaned = await capture.aside().file(file, fs.statSync(file), bytes`${prefix}${change.path}`)
      if (cleaned?.oid === change.oid) delete change.staysLocal
      else change.cleaned = cleaned?.oid
    }
  } finally {
    removeFolder(folder)
  }
}

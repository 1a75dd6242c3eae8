import fs from 'node:fs'
import path from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { describeObjects } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { badInput, Failure, messageOf } from '../../system/errors.js'
import { listFolder, lstat, readJson } from '../../system/fs/files.js'
import { unzip } from '../../system/fs/unzip.js'
import { formatSize, plural, quoted } from '../../system/text/text.js'
import { parseManifest } from '../manifest-json.js'
import { blobsOf, type Manifest } from '../manifest.js'
import { ARTIFACT_FILES } from './export.js'

export const MAX_ARTIFACT_BYTES = 10 * 1024 ** 3
const MAX_ARTIFACT_ENTRIES = 20_000
const MAX_MANIFEST_BYTES = 256 * 1024 ** 2
const MAX_BUNDLE_HEADER = 1024 ** 2

/** One backup of a downloaded artifact. Its manifest has been checked; its bundles have not. */
export interface ArtifactBackup {
  folder: string
  manifest: Manifest
  /** The ref that its worktree was made for. */
  ref?: string
}

const SUMMARY = 'summary.json'

const WANTED_ENTRY = new RegExp(
  String.raw`^(?:[^/:]+/){0,3}(?:${[ARTIFACT_FILES.manifest, ARTIFACT_FILES.blobs, ARTIFACT_FILES.commits, SUMMARY].join('|')})$`,
)

/** Unpacks the files that a restore reads. */
function unpack(zip: string, target: string): Promise<void> {
  let total = 0
  return unzip(zip, MAX_ARTIFACT_ENTRIES, (name, bytes) => {
    if (!WANTED_ENTRY.test(name)) return undefined
    if ((total += bytes) > MAX_ARTIFACT_BYTES)
      throw new Error(`it unpacks to more than ${formatSize(MAX_ARTIFACT_BYTES)}`)
    return path.join(target, name)
  })
}

function findBackups(folder: string, depth: number): ArtifactBackup[] {
  const file = path.join(folder, ARTIFACT_FILES.manifest)
  const stats = lstat(file)
  if (stats?.isFile() && lstat(path.join(folder, ARTIFACT_FILES.blobs))?.isFile()) {
    if (stats.size > MAX_MANIFEST_BYTES)
      throw badInput(
        'from',
        `${file} is larger than ${formatSize(MAX_MANIFEST_BYTES)}, the limit for a manifest.`,
      )
    return [{ folder, manifest: parseManifest(fs.readFileSync(file, 'utf8')) }]
  }
  const subfolders = depth > 0 ? listFolder(folder).map((name) => path.join(folder, name)) : []
  return subfolders
    .filter((entry) => lstat(entry)?.isDirectory())
    .flatMap((entry) => findBackups(entry, depth - 1))
}

/** The ref of each worktree that a summary.json lists, by the worktree's name. Undefined if there is no such file. */
function refsInSummary(folder: string): Map<unknown, string> | undefined {
  const stats = lstat(path.join(folder, SUMMARY))
  if (!stats?.isFile() || stats.size > MAX_MANIFEST_BYTES) return undefined
  const { worktrees } = (readJson(path.join(folder, SUMMARY)) ?? {}) as { worktrees?: unknown }
  if (!Array.isArray(worktrees)) return undefined
  return new Map(
    (worktrees as ({ name?: unknown; ref?: unknown } | null)[]).flatMap((each) =>
      typeof each?.ref === 'string' ? [[each.name, each.ref]] : [],
    ),
  )
}

export interface Artifact {
  backups: ArtifactBackup[]
  /** It is one of ours, whether or not it holds content. */
  hasSummary: boolean
}

/** Reads a downloaded artifact, as a folder or a zip, which messages call `label`. Nothing in it is trusted. */
export async function readArtifact(from: string, scratch: () => string, label = from): Promise<Artifact> {
  let folder = from
  if (fs.statSync(from).isFile()) {
    folder = scratch()
    await unpack(from, folder).catch((error: unknown) => {
      throw badInput(
        'from',
        `${quoted(label)} is not a usable zip: ${messageOf(error)}. Download the artifact again.`,
      )
    })
  }
  const refs = refsInSummary(folder)
  const backups = findBackups(folder, 3).map((each) => ({ ...each, ref: refs?.get(each.manifest.name) }))
  return { backups, hasSummary: refs !== undefined }
}

/** Brings a bundle's objects into the repository. It creates no ref. */
export async function importBundle(
  repository: Repository,
  backup: ArtifactBackup,
  which: 'blobs' | 'commits',
): Promise<void> {
  const file = path.join(backup.folder, ARTIFACT_FILES[which])
  if (!lstat(file)?.isFile())
    throw new Failure(`The artifact lacks ${ARTIFACT_FILES[which]}. Download it again.`)
  // The header's refs are not wanted, and `git bundle unbundle` would not check the objects.
  const header = await buffer(fs.createReadStream(file, { end: MAX_BUNDLE_HEADER }))
  const child = repository.git.start(['index-pack', '--stdin', '--fsck-objects'])
  child.stdout.resume()
  const sent = pipeline(
    fs.createReadStream(file, { start: header.indexOf('\n\nPACK') + 2 }),
    child.stdin,
  ).catch(() => undefined)
  await Promise.all([child.done, sent]).catch((error: unknown) => {
    throw new Failure(
      `The artifact's ${ARTIFACT_FILES[which]} is damaged or unsafe, so nothing was restored. ${messageOf(error)}`,
    )
  })
}

export async function requireContent(repository: Repository, manifest: Manifest): Promise<void> {
  const blobs = blobsOf(manifest)
  const found = await describeObjects(repository.git, blobs)
  const missing = [...blobs].filter((oid) => found.get(oid)?.type !== 'blob')
  if (missing.length > 0)
    throw new Failure(
      `The backup lacks ${plural(missing.length, 'file')} that it lists, such as ${missing[0]}. Nothing was restored.`,
    )
}

import fs from 'node:fs'
import path from 'node:path'
import { goesBy, listBackups, readManifest } from '../../backup/anchor.js'
import { readArtifact, type ArtifactBackup } from '../../backup/artifact/import.js'
import type { Manifest } from '../../backup/manifest.js'
import type { Repository } from '../../git/repository.js'
import type { Source } from '../../repository/source.js'
import { badInput } from '../../system/errors.js'
import { quoted, suggestion } from '../../system/text.js'
import type { Context } from '../shared/context.js'
import { openSource, openSources } from '../shared/sources.js'

/** The backup to restore, and the repository to restore it into. */
export interface Restorable {
  source: Source
  manifest: Manifest
  /** Set when it comes from an artifact, and so is not trusted. */
  artifact?: ArtifactBackup
}

interface Candidate {
  id: string
  name: string
  /** Unix time. */
  time: number
}

/** Narrows by `worktree`, a name or a backup id. Of one worktree's backups, the newest is meant. */
function choose<T extends Candidate>(candidates: T[], selectors: string[] = [], mayDiffer: boolean): T {
  const [selector, second] = selectors
  if (second) throw badInput('worktree', "'restore' takes one. Restore one at a time.")
  const names = [...new Set(candidates.map(({ name }) => name))]
  const fitting = candidates.filter(
    ({ name, id }) => !selector || name === selector || (selector.length >= 4 && id.startsWith(selector)),
  )
  const choices = `Choose from: ${names.slice(0, 20).map(quoted).join(', ')}.`
  if (selector && fitting.length === 0)
    throw badInput(
      'worktree',
      `there is no backup of ${quoted(selector)}.${suggestion(selector, names)} ${choices}`,
    )
  if (!selector && !mayDiffer && names.length > 1)
    throw badInput('worktree', `there are backups of several worktrees. ${choices}`)
  return fitting.reduce((newest, candidate) => (candidate.time > newest.time ? candidate : newest))
}

async function fromArtifact(context: Context, file: string): Promise<Restorable> {
  const backups = await readArtifact(file, () => path.join(context.tempDir(), 'artifact'))
  const candidates = backups.map((artifact) => ({
    name: artifact.manifest.name,
    time: artifact.manifest.changeId,
    id: path.basename(artifact.folder).split('-').at(-1) ?? '',
    artifact,
  }))
  const { artifact } = choose(candidates, context.options.worktree, false)
  return { source: await openSource(context), manifest: artifact.manifest, artifact }
}

export async function findRestorable(context: Context): Promise<Restorable> {
  const { from = context.options.worktree && 'latest', worktree } = context.options
  if (!from) throw badInput('from', "'restore' needs it. Give a backup id, or a downloaded artifact.")
  const typed = from.toLowerCase()
  const isId = /^([0-9a-f]{4,64}|latest)$/.test(typed)
  const candidates = []
  for (const source of isId ? await openSources(context) : []) {
    const anchors = await listBackups(source.repository as Repository)
    const fitting = anchors.filter((anchor) => goesBy(anchor, typed))
    candidates.push(...fitting.map((anchor) => ({ ...anchor, source })))
  }
  if (candidates.length === 0) {
    if (fs.existsSync(context.resolve(from))) return fromArtifact(context, context.resolve(from))
    throw badInput(
      'from',
      `${quoted(from)} is neither a backup in this repository nor a file or folder. 'git backup-log list' shows the backups.`,
    )
  }
  if (typed !== 'latest' && candidates.length > 1)
    throw badInput('from', `${quoted(from)} fits several backups. Give more of the id.`)
  const { source, commit } = choose(candidates, worktree, true)
  return { source, manifest: await readManifest(source.repository as Repository, commit) }
}

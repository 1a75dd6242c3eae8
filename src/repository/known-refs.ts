import fs from 'node:fs'
import path from 'node:path'
import { linesOf } from '../git/git.js'
import { isOid } from '../git/objects.js'
import type { Repository, StoreEntry } from '../git/repository.js'
import { readLines } from '../system/fs/files.js'
import { encodeLosslessly } from '../system/text/lossless-text.js'

/* What of a job repository exists elsewhere: it came from the remote, or a backup holds it. */

const FILE = 'known-refs'

/** Stands for the remote, in place of a worktree's id. */
export const FROM_REMOTE = '-'

export interface KnownRef {
  oid: string
  /** `HEAD` for a commit that was asked for by id. */
  name: string
  /** The worktree whose backup holds it, or `FROM_REMOTE`. */
  by: string
}

function readKnownRefs({ folder }: StoreEntry): KnownRef[] {
  return readLines(path.join(folder, FILE))
    .map((line) => line.split(' '))
    .flatMap(([oid = '', name, by]) => (isOid(oid) && name && by ? [{ oid, name, by }] : []))
}

export function addKnownRefs({ folder }: StoreEntry, refs: KnownRef[]): void {
  if (refs.length > 0)
    fs.appendFileSync(
      path.join(folder, FILE),
      encodeLosslessly(linesOf(refs.map(({ oid, name, by }) => `${oid} ${name} ${by}`))),
    )
}

/** The objects that the remote gave the job. */
export function remoteTips({ entry }: Repository): string[] {
  return entry ? readKnownRefs(entry).flatMap(({ oid, by }) => (by === FROM_REMOTE ? [oid] : [])) : []
}

/** Tells the refs that the remote has, or the backup of another worktree than `except`. */
export function knownElsewhere(entry: StoreEntry, except?: string): (name: string, oid: string) => boolean {
  const known = new Set(
    readKnownRefs(entry).flatMap(({ oid, name, by }) => (by === except ? [] : [`${oid} ${name}`])),
  )
  return (name, oid) => known.has(`${oid} ${name}`)
}

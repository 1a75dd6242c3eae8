import path from 'node:path'
import type { Home } from '../git/repository.js'
import { errorCode } from '../system/errors.js'
import { digest, listFolder, lstat, removeFile } from '../system/fs/files.js'
import { pathKey } from '../system/fs/paths.js'
import { RecordFormat } from '../system/fs/record-format.js'

/*
 * A note on each path from which a job's worktree was removed. A process that outlives the job may go on writing
 * there, and the note tells its files from a person's.
 */

const MAX_NOTES = 200

export interface Vacated {
  /** In milliseconds. */
  time: number
  /** What was at the top of the worktree. */
  names: string[]
}

const notes = new RecordFormat<Vacated>(1, ({ names }) => Array.isArray(names))

function noteOn({ stateDir }: Home, folder: string): string {
  return path.join(stateDir, 'vacated', digest(pathKey(folder)))
}

export function readVacated(home: Home, folder: string): Vacated | undefined {
  return notes.read(noteOn(home, folder))
}

function dropOldestNotes(notesFolder: string): void {
  const names = listFolder(notesFolder)
  if (names.length <= MAX_NOTES) return
  const oldestFirst = names
    .map((name) => path.join(notesFolder, name))
    .map((file) => ({ file, time: lstat(file)?.mtimeMs ?? 0 }))
    .sort((a, b) => a.time - b.time)
  for (const { file } of oldestFirst.slice(0, MAX_NOTES / 2)) removeFile(file)
}

/** Call this before the files go. */
export function noteVacated(home: Home, folder: string): void {
  const file = noteOn(home, folder)
  try {
    notes.write(file, { time: Date.now(), names: listFolder(folder) })
    dropOldestNotes(path.dirname(file))
  } catch (error) {
    // On a full disk, the removal matters more.
    if (!errorCode(error)) throw error
  }
}

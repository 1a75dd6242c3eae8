import path from 'node:path'
import { lstat, readText } from '../system/fs/files.js'

/* The files of a gitdir in which git keeps a half-done merge, rebase, am, cherry-pick, revert or bisect. */

export type Operation = 'rebase' | 'am' | 'merge' | 'cherry-pick' | 'revert' | 'bisect'

interface OperationFile {
  /** The operation that it is a sign of. Where several are there, the first in the table counts. */
  shows?: Operation
  /** Commit ids, a list of the steps that are left, or the branch that HEAD will return to. */
  holds?: 'commits' | 'steps' | 'branch'
  /** It is a ref, and so no file where refs are in a reftable. */
  isRef?: true
  /** Git leaves it behind when the operation has ended, so it is no work to back up. */
  isByProduct?: true
}

const TABLE: Record<string, OperationFile> = {
  'rebase-merge': { shows: 'rebase' },
  'rebase-merge/git-rebase-todo': { holds: 'steps' },
  'rebase-merge/head-name': { holds: 'branch' },
  'rebase-merge/onto': { holds: 'commits' },
  'rebase-merge/orig-head': { holds: 'commits' },
  'rebase-merge/autostash': { holds: 'commits' },
  'rebase-apply/applying': { shows: 'am' },
  'rebase-apply': { shows: 'rebase' },
  'rebase-apply/head-name': { holds: 'branch' },
  'rebase-apply/onto': { holds: 'commits' },
  'rebase-apply/orig-head': { holds: 'commits' },
  'rebase-apply/autostash': { holds: 'commits' },
  REBASE_HEAD: { holds: 'commits', isRef: true },
  MERGE_HEAD: { shows: 'merge', holds: 'commits' },
  MERGE_MSG: {},
  MERGE_MODE: {},
  MERGE_AUTOSTASH: { holds: 'commits', isRef: true },
  SQUASH_MSG: {},
  CHERRY_PICK_HEAD: { shows: 'cherry-pick', holds: 'commits', isRef: true },
  REVERT_HEAD: { shows: 'revert', holds: 'commits', isRef: true },
  sequencer: {},
  'sequencer/todo': { holds: 'steps' },
  'sequencer/head': { holds: 'commits' },
  BISECT_LOG: { shows: 'bisect' },
  BISECT_START: { holds: 'branch' },
  BISECT_TERMS: {},
  BISECT_NAMES: {},
  BISECT_HEAD: { holds: 'commits', isRef: true },
  BISECT_EXPECTED_REV: { holds: 'commits', isRef: true },
  BISECT_ANCESTORS_OK: {},
  BISECT_FIRST_PARENT: {},
  BISECT_RUN: { isByProduct: true },
  MERGE_RR: { isByProduct: true },
  AUTO_MERGE: { isByProduct: true, isRef: true },
  ORIG_HEAD: { isByProduct: true, isRef: true },
}

function filesWhere(fits: (about: OperationFile, file: string) => unknown): string[] {
  return Object.entries(TABLE).flatMap(([file, about]) => (fits(about, file) ? file : []))
}

export function filesHolding(content: NonNullable<OperationFile['holds']>): string[] {
  return filesWhere(({ holds }) => holds === content)
}

/** The files and folders at the top of the gitdir that go when every operation is ended. */
export const OPERATION_ENTRIES = filesWhere((_, file) => !file.includes('/'))

/** Those of them that an operation needs to go on. */
export const OPERATION_STATE = OPERATION_ENTRIES.filter((file) => !TABLE[file]?.isByProduct)

export const OPERATION_REFS = filesWhere(({ isRef }) => isRef)

/** The commit that a line of a list of steps names, as far as it is spelled out there. */
export function commitOfStep(line: string): string | undefined {
  return /^(?:(?:pick|revert|reword|edit|squash|fixup|drop|[presfd])(?: -[cC])?|(?:merge|m) -[cC]) ([0-9a-f]{4,64})(?= |$)/.exec(
    line,
  )?.[1]
}

/** `read` gives a file's text, an empty one for a folder, and undefined for what is not there. */
export function operationShownBy(read: (file: string) => string | undefined): Operation | undefined {
  const [sign] = filesWhere(({ shows }, file) => shows && read(file) !== undefined)
  // Between two commits of a cherry-pick or revert, only the list is left.
  const steps = read('sequencer/todo')
  const listed = steps?.startsWith('revert') ? 'revert' : 'cherry-pick'
  const shown = sign === undefined ? undefined : TABLE[sign]?.shows
  return steps && (shown === undefined || shown === 'bisect') ? listed : shown
}

export function operationIn(gitDir: string): Operation | undefined {
  return operationShownBy((file) => {
    const stats = lstat(path.join(gitDir, file))
    return stats?.isFile() ? readText(path.join(gitDir, file)) : stats && ''
  })
}

import { asBytePath, fromBytePath } from '../system/fs/byte-path.js'
import type { Git, RunOptions } from './git.js'
import { isZero } from './objects.js'

/* Reads reflogs, from their files or through git. */

export interface ReflogLine {
  oldOid: string
  oid: string
  /** Undefined for a line that was cut short. */
  stamp?: { time: number; message: string }
}

const LINE =
  /^([0-9a-f]{64}|[0-9a-f]{40}) ([0-9a-f]{64}|[0-9a-f]{40})\b(?:.*?> (\d+) [+-]\d{4}(?:\t|$)(.*))?/s

/** Reads a line of a reflog's file. Git itself stops at the first line that it cannot read. */
export function parseReflogLine(line: string): ReflogLine | undefined {
  const [, oldOid, oid, time, message] = LINE.exec(line) ?? []
  if (!oldOid || !oid) return undefined
  return { oldOid, oid, stamp: message === undefined ? undefined : { time: Number(time), message } }
}

/** The commits that a reflog's file names, the oldest first. */
export function commitsInReflog(text = ''): string[] {
  return text
    .split('\n')
    .flatMap((line) => parseReflogLine(line) ?? [])
    .flatMap(({ oldOid, oid }) => [oldOid, oid])
    .filter((oid) => !isZero(oid))
}

export interface ReflogEntry {
  /** As it was asked for, such as `HEAD` or `worktrees/a/HEAD`. */
  ref: string
  commit: string
  /** Unix time, of the commit and of the entry. */
  committedAt: number
  time: number
  message: string
  /** Its line in a reflog's file after the two ids, one character per byte. */
  rest: string
}

/** The entries of these refs' reflogs, the newest first, in either ref format. */
export async function walkReflogs(git: Git, refs: string[], options?: RunOptions): Promise<ReflogEntry[]> {
  const entries: ReflogEntry[] = []
  const format = ['--date=raw', '--format=%H %ct %gD%x00%gn <%ge>%x00%gs']
  const visit = (record: string): void => {
    const [, commit = '', committedAt, ref = '', time, zone, person, message = ''] =
      /^(\w+) (\d*) (.*)@\{(\d+) (.*)\}\0(.*)\0(.*)$/s.exec(record) ?? []
    entries.push({
      ref,
      commit,
      committedAt: Number(committedAt),
      time: Number(time),
      message: fromBytePath(asBytePath(message)),
      rest: `${person} ${time} ${zone}${message && `\t${message}`}`,
    })
  }
  const args = ['log', '--walk-reflogs', '--no-show-signature', '--ignore-missing', ...format, ...refs, '--']
  await git.each(args, '\n', visit, options)
  return entries
}

import { asBytePath, type BytePath } from '../system/fs/byte-path.js'
import type { Git } from './git.js'

export interface RawChange {
  path: BytePath
  mode: number
  oid: string
  oldMode: number
  oldOid: string
}

export function emptyTree(git: Git): Promise<string> {
  return git.text(['hash-object', '-t', 'tree', '--stdin'])
}

/** Streams the changes that a diff command lists, each with its status letter. */
export async function eachRawChange(
  git: Git,
  [command = '', ...args]: string[],
  visit: (change: RawChange, letter: string) => void,
): Promise<void> {
  let header: string[] | undefined
  await git.each([command, '--raw', '-z', '--no-abbrev', '--no-renames', ...args], '\0', (record) => {
    if (!header) return void (header = record.slice(1).split(' '))
    const [oldMode = '', mode = '', oldOid = '', oid = '', letter = ''] = header
    visit({ path: record, mode: parseInt(mode, 8), oid, oldMode: parseInt(oldMode, 8), oldOid }, letter)
    header = undefined
  })
}

/** Reads a record of `--numstat -z --no-renames`. A binary file has no counts. */
export function parseNumstat(record: string): { path: BytePath; counts?: [added: number, removed: number] } {
  const [added, removed, ...name] = record.split('\t')
  return {
    path: asBytePath(name.join('\t')),
    counts: added === '-' ? undefined : [Number(added), Number(removed)],
  }
}

import fs from 'node:fs'
import { cancellation } from '../process/cancellation.js'
import { runTool } from '../process/tools.js'
import { deleteTree } from './delete-tree.js'
import { findProgram } from './paths.js'

const CP_OPTIONS: Partial<Record<NodeJS.Platform, string[]>> = {
  linux: ['-a', '--reflink=auto'],
  darwin: ['-Rpc'],
}

/** `cp` is quicker than `fs.cp`, and keeps times to the nanosecond. */
async function copyWithCp(from: string, to: string): Promise<boolean> {
  const cp = findProgram('cp')
  const options = CP_OPTIONS[process.platform]
  return Boolean(cp && options && (await runTool(cp, [...options, '--', from, to])))
}

/** Copies a folder to a new path with its modes, times and links, by reflink where the file system has them. */
export async function copyTree(from: string, to: string): Promise<void> {
  if (await copyWithCp(from, to)) return
  cancellation.throwIfAborted()
  await deleteTree(to)
  await fs.promises.cp(from, to, {
    recursive: true,
    preserveTimestamps: true,
    verbatimSymlinks: true,
    mode: fs.constants.COPYFILE_FICLONE,
  })
}

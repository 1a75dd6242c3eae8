import fs from 'node:fs'
import path from 'node:path'
import { describeTree, w } from '../fixtures.js'

/** Everything that a restore must bring back. */
export function stateOf(folder: string) {
  const raw = (...args: string[]) => w.box.gitBytes(folder, args).toString('latin1')
  const tree = describeTree(folder)
  const permissions = Object.keys(tree).map(
    (name) => fs.lstatSync(Buffer.concat([Buffer.from(folder + path.sep), Buffer.from(name, 'latin1')])).mode,
  )
  return {
    tree,
    permissions,
    head: raw('rev-parse', 'HEAD'),
    index: raw('ls-files', '--stage', '-v', '-z').split('\0'),
  }
}

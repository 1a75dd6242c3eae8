import { expect } from '@jest/globals'
import path from 'node:path'
import { IDENTITY, productNode, succeeded, w } from '../fixtures.js'

/** Runs a line of shell under `worktree-action guard`. */
export const underGuard = (cwd: string, line: string) =>
  w.cli(cwd, ['guard', '--', 'sh', '-c', line], { env: IDENTITY })

/** The commands in the guard's lines. */
export const waysBack = (log: string) => [...log.matchAll(/To get it back: (.*)/g)].map(([, line]) => line)

/** Runs a printed command as a person would paste it, in a folder that is no repository. */
export function paste(line: string) {
  const PATH = [path.dirname(productNode), w.box.env.PATH].join(path.delimiter)
  return w.box.exec('sh', ['-c', line], { cwd: w.box.root, env: { PATH } })
}

/** Destroys work under the guard, which must print exactly one way back. */
export async function lose(cwd: string, line: string) {
  const lines = waysBack(succeeded(await underGuard(cwd, line)).stderr)
  expect(lines).toHaveLength(1)
  return lines[0]
}

import { execFileSync, spawnSync } from 'node:child_process'
import { projectRoot } from './project.js'
import type { Sandbox } from './sandbox.js'

/** The commit of the first release, whose stores and backups every later one must open. */
export const FIRST_RELEASE = 'dc92a32'

/** False in a shallow clone, and on Windows, where the first release does not work. */
export const hasFirstRelease =
  process.platform !== 'win32' &&
  spawnSync('git', ['cat-file', '-e', FIRST_RELEASE], { cwd: projectRoot }).status === 0

/** Unpacks a commit's action and command line, and returns the folder. */
export function unpackRelease(box: Sandbox, commit = FIRST_RELEASE): string {
  const folder = box.folder(box.unique('release'))
  const args = ['archive', commit, 'action.yml', 'bin', 'dist', 'package.json']
  execFileSync('tar', ['-xf', '-'], {
    cwd: folder,
    input: execFileSync('git', args, { cwd: projectRoot, maxBuffer: Infinity }),
  })
  return folder
}

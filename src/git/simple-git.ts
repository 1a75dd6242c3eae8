import type { CountObjectsResult, SimpleGit, SimpleGitOptions } from 'simple-git'
import { messageOf } from '../system/errors.js'
import { cancellation } from '../system/process/cancellation.js'
import type { Git } from './git.js'
import { gitProgram } from './program.js'

/*
 * simple-git, set up to run where and as a `Git` does. It serves the commands whose output it parses: transfers,
 * for their progress, and the questions below. It waits 50 ms after a command that prints nothing, and it decodes
 * paths as UTF-8, so other commands go through `Git` itself.
 */

export async function simpleGitFor(git: Git, plugins: Partial<SimpleGitOptions> = {}): Promise<SimpleGit> {
  cancellation.throwIfAborted()
  const { simpleGit } = await import(/* webpackMode: "eager" */ 'simple-git')
  const env = Object.fromEntries(Object.entries(git.environment).filter(([, value]) => value !== undefined))
  return simpleGit({
    baseDir: git.cwd,
    binary: gitProgram(),
    // Left alone, simple-git takes a failure without stderr for success.
    errors: (error, result) =>
      result.exitCode === 0 ? error : Buffer.concat([...result.stdErr, Buffer.from(' ')]),
    // The environment is the user's own and our credentials; untrusted values only follow `--` or come on stdin.
    allowEnvironment: Object.keys(env),
    allowConfig: ['*'],
    unsafe: { allowUnsafeCustomBinary: true, allowUnsafeConfigEnvCount: true, allowAbbreviatedOptions: true },
    ...plugins,
  }).env(env)
}

/** How many loose objects and packs a repository has, and their sizes in KiB. */
export async function countObjects(git: Git): Promise<CountObjectsResult> {
  return (await simpleGitFor(git)).countObjects().catch((error: unknown) => {
    cancellation.throwIfAborted()
    throw git.failure(['count-objects'], 128, messageOf(error))
  })
}

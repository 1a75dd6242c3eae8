/* Finds a commit's ancestor, whatever part of its history this machine has. */

import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Git } from '../git/git.js'
import { hashOf } from '../git/objects.js'
import type { ConfigEntry } from '../git/program.js'
import type { Step } from '../remote/ancestry.js'
import { Remote, RemoteFailure } from '../remote/remote.js'
import { commitOnly, type Resolved } from '../remote/resolve.js'
import { removeFolder } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'
import type { Source } from './source.js'

/** Git takes no larger count. */
const MAX_DEPTH = 2 ** 31 - 2

interface Position {
  commit: string
  /** What is left of the way. */
  steps: Step[]
}

/** Goes as far as the history that git sees. Undefined if it lacks the commit itself. */
async function walk(git: Git, from: Position): Promise<Position | undefined> {
  let { commit } = from
  for (const [index, { parent, times }] of from.steps.entries()) {
    const count = `--max-count=${Math.min(times, MAX_DEPTH)}`
    const way = parent === 1 ? ['--first-parent'] : []
    const lines = await git.offline.lines(['rev-list', '--parents', ...way, count, commit, '--'], {
      accept: [128],
    })
    const [last, ...parents] = lines.at(-1)?.split(' ') ?? []
    if (!last) return undefined
    const next = parents[parent - 1]
    if (!next) {
      const rest = { parent, times: times - lines.length + 1 }
      return { commit: last, steps: [rest, ...from.steps.slice(index + 1)] }
    }
    commit = next
  }
  return { commit, steps: [] }
}

/** Fetches commits without their files into a folder of its own, so that no repository's history changes. */
async function walkOnRemote(
  { own, repository }: Source,
  remote: Remote,
  from: Position,
): Promise<Position | undefined> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'worktree-action-'))
  try {
    await new Git()
      .at(folder)
      .run(['init', '--bare', '--template=', `--object-format=${hashOf(from.commit)}`])
    // That config has the remote's URL, proxy and credentials.
    const configured = remote.options.byName ? (own ?? repository) : repository
    const config: ConfigEntry[] = configured
      ? [['include.path', withSlashes(path.join(configured.commonDir, 'config'))]]
      : []
    const git = new Git({ config: [...config, ['core.bare', 'true']] })
      .at(folder)
      .with({ cwd: remote.options.git?.cwd ?? folder })
    const generations = from.steps.reduce((sum, { times }) => sum + times, 1)
    const args = ['fetch', '--progress', '--no-tags', `--depth=${Math.min(generations, MAX_DEPTH)}`]
    const wanted = ['--refmap=', '--', remote.target, from.commit]
    // A server may forbid the filter. The retries are left to the fetch that every server allows.
    await new Remote({ ...remote.options, noRetries: true })
      .transfer(git, [...args, '--filter=tree:0', ...wanted])
      .catch((error: unknown) => {
        if (!(error instanceof RemoteFailure)) throw error
        return remote.transfer(git, [...args, '--no-filter', ...wanted])
      })
    return await walk(git, from)
  } finally {
    removeFolder(folder)
  }
}

/** Undefined if there is no such ancestor. `remote` is asked for the history that is not here. */
export async function ancestorOf(
  source: Source,
  start: Resolved,
  steps: Step[],
  remote: Remote | undefined,
): Promise<Resolved | undefined> {
  let position: Position = { commit: start.commit, steps }
  for (const repository of [source.own, source.repository]) {
    const reached = repository && (await walk(repository.git, position))
    if (!reached) continue
    if (reached.steps.length === 0) return commitOnly(reached.commit, start.remote)
    if (!repository.shallowCommits().has(reached.commit)) return undefined
    position = reached
  }
  if (steps.length === 0) return commitOnly(start.commit, start.remote)
  const reached = remote && (await walkOnRemote(source, remote, position))
  return reached?.steps.length === 0 ? commitOnly(reached.commit, remote) : undefined
}

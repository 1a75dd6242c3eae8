import fs from 'node:fs'
import path from 'node:path'
import { configQuote } from '../git/config.js'
import { Git } from '../git/git.js'
import { configVariables, type ConfigEntry } from '../git/program.js'
import { installGuard } from '../guard/install.js'
import { belongsToAnotherUser } from '../repository/locate.js'
import type { Remote } from '../remote/remote.js'
import type { Repository } from '../git/repository.js'
import { messageOf } from '../system/errors.js'
import { makeFolder, readLines, removeFolder } from '../system/files.js'
import { withSlashes } from '../system/paths.js'
import type { Worktree } from '../worktree/registry.js'
import type { Context } from '../commands/context.js'

/*
 * What the job's later steps get: credentials, trust and the guard. It reaches them through their
 * environment and the job's temp folder, so no other job gets it, and it ends with the job.
 */

function stepFolder({ host }: Context): string | undefined {
  return host.job?.runner && path.join(host.job.runner.jobDir, `step-${host.step}`)
}

function configText(entries: ConfigEntry[]): string {
  const block = ([key, value]: ConfigEntry): string => {
    const [, section, subsection, variable] = /^([^.]+)\.(?:(.*)\.)?([^.]+)$/s.exec(key) ?? []
    return `[${section}${subsection ? ` ${configQuote(subsection)}` : ''}]\n\t${variable} = ${configQuote(value)}\n`
  }
  return entries.map(block).join('')
}

async function persistCredentials(
  context: Context,
  folder: string,
  worktrees: Worktree[],
  remote?: Remote,
): Promise<ConfigEntry> {
  const [secrets, scope] = [path.join(folder, 'credentials'), path.join(folder, 'config')]
  fs.writeFileSync(secrets, configText(await context.credentials.persistIn(folder, remote?.url)), {
    mode: 0o600,
  })
  const gitDirs = worktrees
    .map(({ adminDir }) => withSlashes(adminDir).replace(/[*?[\\]/g, '\\$&'))
    .flatMap((gitDir) => [gitDir, `${gitDir}/modules/`])
  fs.writeFileSync(
    scope,
    configText(gitDirs.map((gitDir) => [`includeIf.gitdir:${gitDir}.path`, withSlashes(secrets)])),
  )
  return ['include.path', withSlashes(scope)]
}

/** Older git reads `safe.directory` only from the global file. It is needed rarely, and taken back at the job's end. */
async function trust(
  context: Context,
  folder: string | undefined,
  repository: Repository,
  worktrees: Worktree[],
): Promise<void> {
  if (!(context.options.setSafeDirectory ?? context.inCi)) return
  const isForeign = ({ path: top, adminDir }: Worktree): boolean =>
    [repository.commonDir, top, adminDir].some(belongsToAnotherUser)
  for (const top of worktrees.filter(isForeign).map((worktree) => withSlashes(worktree.path))) {
    if (folder) fs.appendFileSync(path.join(makeFolder(folder), 'trusted'), `${top}\n`)
    await repository.git
      .run(['config', '--global', '--replace-all', '--fixed-value', 'safe.directory', top, top])
      .catch((error: unknown) =>
        context.log.warn(`${top} could not be added to safe.directory. ${messageOf(error)}`),
      )
  }
}

export async function prepareLaterSteps(
  context: Context,
  repository: Repository,
  worktrees: Worktree[],
  remote?: Remote,
): Promise<void> {
  const { options, host, log } = context
  const { laterSteps, env, cliEntry } = host
  const folder = stepFolder(context)
  await trust(context, folder, repository, worktrees)
  if (!laterSteps || !folder) return
  const config: ConfigEntry[] = []
  if (options.persistCredentials)
    config.push(await persistCredentials(context, makeFolder(folder), worktrees, remote))
  else if (repository.isPartial && (options.filter || options.sparseCheckout || !repository.isStore)) {
    log.warn(
      "This is a partial clone: git commands in later steps may need to fetch. If the repository is private, set 'persist-credentials: true'.",
    )
  }
  if (options.guard && cliEntry) {
    const { backupInclude, backupExclude, backupMaxSize, lockTimeout } = options
    installGuard(
      path.join(path.dirname(folder), 'guard'),
      { cliEntry, step: host.step, options: { backupInclude, backupExclude, backupMaxSize, lockTimeout } },
      laterSteps,
      log,
    )
    config.push(['core.backupLog', 'true'])
  }
  if (config.length === 0) return
  // Entries that only this step's `env` set would leave a gap in the numbers, which is fatal to git.
  const earlier = Object.entries(env).filter(([name]) => /^GIT_CONFIG_(KEY|VALUE)_\d+$/.test(name))
  for (const [name, value] of [...earlier, ...Object.entries(configVariables(config, env))])
    laterSteps.setVariable(name, value ?? '')
}

/** Takes back what `prepareLaterSteps` gave. */
export async function endLaterSteps(context: Context): Promise<void> {
  const folder = stepFolder(context)
  if (!folder) return
  const trusted = readLines(path.join(folder, 'trusted'))
  removeFolder(folder)
  for (const top of trusted)
    await new Git().run(['config', '--global', '--unset-all', '--fixed-value', 'safe.directory', top], {
      accept: [3, 4, 5, 128, 255],
    })
}

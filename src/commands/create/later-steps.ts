import fs from 'node:fs'
import path from 'node:path'
import type { Home } from '../../git/repository.js'
import { installGuard } from '../../guard/install.js'
import { trust, withdrawTrust } from '../../job/global-config.js'
import { stepFolder } from '../../job/job-folder.js'
import {
  includesCredentials,
  persistCredentials,
  withdrawCredentials,
  withdrawEarlierCredentials,
  type Grant,
} from '../../job/persisted-credentials.js'
import { optionsAffecting } from '../../options/effects.js'
import type { Options } from '../../options/table.js'
import type { Credentials } from '../../remote/credentials.js'
import type { Remote } from '../../remote/remote.js'
import { listJobRepositories } from '../../repository/job-repository.js'
import { belongsToAnotherUser, makeFolder } from '../../system/fs/files.js'
import { advise } from '../../system/text/input-names.js'
import { isMain, type Worktree } from '../../worktree/registry.js'
import type { Session } from '../../worktree/session.js'
import { submoduleGitDirs } from '../../worktree/submodules/git-dirs.js'
import type { Host } from '../shared/context.js'
import type { Ways } from './ways.js'

/* What the job's later steps get: credentials, trust and the guard. It all ends with the job. */

export interface LaterStepsRequest {
  options: Options
  host: Pick<Host, 'job' | 'step' | 'workspace' | 'laterSteps' | 'cliEntry' | 'log'>
  ways: Ways
  credentials: Credentials
  /** Folders of other users go into git's `safe.directory`. */
  trustsFolders: boolean
}

function stepDirOf(host: Pick<Host, 'job' | 'step'>): string | undefined {
  return host.job?.runner && stepFolder(host.job.runner.jobDir, host.step)
}

async function giveCredentials(
  request: LaterStepsRequest,
  stepDir: string,
  worktrees: Worktree[],
  remote?: Remote,
): Promise<void> {
  const { credentials, options, host, ways } = request
  const { repository } = worktrees[0] as Worktree
  const configFile = path.join(repository.commonDir, 'config')
  const gitDirs = worktrees.map(({ gitDir }) => gitDir)
  // The job's first credentials are for the whole of its repository. Later ones are for their step's worktrees.
  const isFirst = !includesCredentials(configFile)
  const isWhole = repository.kind === 'job' ? isFirst : worktrees.some(isMain)
  const grants: Grant[] = [
    isWhole
      ? { configFile, gitDirs: [repository.commonDir], worktreesOf: repository.commonDir }
      : { configFile, gitDirs },
    ...gitDirs.flatMap(submoduleGitDirs).map((inner) => ({
      configFile: path.join(inner, 'config'),
      gitDirs: [inner],
      extra: ways.rewritesSshIn === 'each submodule' ? credentials.sshRewrites() : [],
    })),
  ]
  const mayCloneSubmodules = ({ path: top }: Worktree): boolean =>
    ways.coversLaterSubmodules &&
    options.submodules !== 'recursive' &&
    fs.existsSync(path.join(top, '.gitmodules'))
  const futureModules = worktrees.filter(mayCloneSubmodules).map(({ gitDir }) => gitDir)
  const scope =
    repository.kind === 'job'
      ? {
          overrides:
            !isFirst || futureModules.length > 0 || repository.config.matching(/\.extraheader$/).length > 0,
        }
      : { overrides: true, url: remote?.url }
  await persistCredentials({
    stepDir,
    temp: path.resolve(stepDir, '..', '..'),
    workspace: host.workspace,
    entries: [
      ...(await credentials.persistIn(makeFolder(stepDir), scope)),
      ...(ways.rewritesSshIn === 'the credentials file' ? credentials.sshRewrites() : []),
    ],
    grants,
    futureModules,
    lockFiles: repository.lockFiles,
  })
}

export async function prepareLaterSteps(
  request: LaterStepsRequest,
  worktrees: Worktree[],
  remote?: Remote,
): Promise<void> {
  const { options, host, ways } = request
  const { laterSteps, cliEntry, log } = host
  const { repository } = worktrees[0] as Worktree
  const stepDir = stepDirOf(host)
  const isForeign = ({ path: top, gitDir }: Worktree): boolean =>
    [repository.commonDir, top, gitDir].some(belongsToAnotherUser)
  if (request.trustsFolders)
    await trust(
      stepDir,
      worktrees.filter(isForeign).map((worktree) => worktree.path),
      repository.lockFiles,
    )
  if (!laterSteps || !stepDir) return
  for (const { gitDir } of ways.withdrawsEarlierCredentials ? worktrees : []) {
    for (const each of [gitDir, ...submoduleGitDirs(gitDir)])
      await withdrawEarlierCredentials(each, repository.lockFiles)
  }
  if (options.persistCredentials) await giveCredentials(request, stepDir, worktrees, remote)
  else if (
    repository.isPartial &&
    (options.filter || options.sparseCheckout || repository.kind === 'user-clone')
  ) {
    log[ways.partialCloneNote](
      `This is a partial clone: git commands in later steps may need to fetch. If the repository is private, ${advise('persist-credentials', 'true')}.`,
    )
  }
  if (options.guard && cliEntry) {
    installGuard(
      path.join(path.dirname(stepDir), 'guard'),
      { cliEntry, step: host.step, options: optionsAffecting('guard', options) },
      laterSteps,
      log,
    )
  }
}

/** Takes back what `prepareLaterSteps` gave. */
export async function endLaterSteps(session: Session, homes: Home[]): Promise<void> {
  const stepDir = stepDirOf(session)
  if (!stepDir) return
  const scope = homes[0]?.lockFiles ?? { ...session.locking, commonDir: stepDir, hasHiddenJobs: () => false }
  const own = homes.flatMap((home) => listJobRepositories(home, session.job))
  await withdrawCredentials(
    stepDir,
    own.map(({ commonDir }) => path.join(commonDir, 'config')),
    scope,
  )
  await withdrawTrust(stepDir, scope)
}

import path from 'node:path'
import { repositoryAround, repositoryAt } from '../../git/layout.js'
import type { Home, Repository } from '../../git/repository.js'
import { jobSource } from '../../job/ci.js'
import { jobList } from '../../job/job-list.js'
import type { Options } from '../../options/table.js'
import { parseAddress } from '../../remote/url.js'
import { backupsLookWhole } from '../../repair/backup-list.js'
import { openRepository } from '../../repository/job-repository.js'
import { locate, sourceOfHome, type LocateOptions } from '../../repository/locate.js'
import type { Source } from '../../repository/source.js'
import { UnusableStore } from '../../store/store-access.js'
import { DamagedStore } from '../../store/damage.js'
import { PRIVATE_STORES } from '../../store/store.js'
import { UsageError } from '../../system/errors.js'
import { isWritable, realPath } from '../../system/fs/paths.js'
import { recover } from '../../worktree/recover.js'
import { readAllWorktrees, type Worktree } from '../../worktree/registry.js'
import { selectWorktrees, type WorktreeChoice } from '../../worktree/select.js'
import { PASSED_OVER, whyStoreIsUnusable } from '../../worktree/session.js'
import { waysOf } from '../create/ways.js'
import type { Context } from './context.js'

/* From a command's options to the repositories and worktrees that it works on. */

/** On the command line, the main worktree of the repository that we are in stands for the workspace. */
function rootBase({ host, options, session }: Context): string {
  const layout =
    host.side === 'cli'
      ? repositoryAround(path.resolve(host.workspace, options.repositoryPath ?? '.'))
      : undefined
  if (!layout || options.store) return layout?.workTree ?? host.workspace
  if (path.basename(layout.commonDir) === '.git') return path.dirname(layout.commonDir)
  return openRepository(layout, session.locking).home.commonDir
}

/** Where worktrees go without `root`. */
export function defaultRoot(base: string, { RUNNER_TEMP }: NodeJS.ProcessEnv): string {
  const sibling = `${base}.worktrees`
  return realPath(RUNNER_TEMP && !isWritable(sibling) ? path.join(RUNNER_TEMP, 'worktrees') : sibling)
}

export function rootOf(context: Context): string {
  const { root } = context.options
  return root ? realPath(context.resolve(root)) : defaultRoot(rootBase(context), context.host.env)
}

function isCreating({ command }: Options): boolean {
  return command === 'create' || command === 'add'
}

/** False for the commands that are about the store itself, or about the backups in it. */
function mayDoWithoutStore({ options, host }: Context, gitDir: string): boolean {
  if (options.command === 'prune' || options.command === 'restore' || options.all) return false
  // Later steps look for the worktrees where the job has put them.
  if (!isCreating(options) && host.job?.runner) return jobList(host.job, PASSED_OVER).read().includes(gitDir)
  return host.job !== undefined || (options.command !== 'list' && options.command !== 'status')
}

function locateOptions(context: Context): LocateOptions {
  const { host, options, credentials, locking } = context
  const absolute = (file: string | undefined): string | undefined => file && realPath(context.resolve(file))
  return {
    ...jobSource(host, options),
    workspace: host.workspace,
    searchUpwards: host.side === 'cli',
    store: absolute(options.store),
    repositoryPath: absolute(options.repositoryPath),
    worktreePath: absolute(options.path),
    alwaysIsolates: waysOf(host).isAlwaysClone,
    job: host.job,
    isCreating: isCreating(options),
    whyUnusable: (gitDir) =>
      mayDoWithoutStore(context, gitDir) ? whyStoreIsUnusable(context.session, gitDir) : undefined,
    privateStore: () => path.join(rootOf(context), PRIVATE_STORES),
    setSafeDirectory: options.setSafeDirectory ?? context.inCi,
    showProgress: options.showProgress,
    credentials,
    locking,
  }
}

/** Another job may be recording its first backup just now. */
function looksWholeUnderLock(store: Repository): Promise<boolean> {
  return store.lock('backups', () => backupsLookWhole(store))
}

/** A store changes only speed. So one that cannot be written gives way to a private one, and that to one in the temp folder. */
async function locateWritable(context: Context): Promise<Source> {
  const { host, log } = context
  const asked = locateOptions(context)
  const temp = host.env.RUNNER_TEMP
  const fallbacks: LocateOptions[] = [
    ...(asked.store ? [{ ...asked, store: undefined }] : []),
    ...(temp
      ? [{ ...asked, store: undefined, privateStore: () => path.join(temp, 'worktrees', PRIVATE_STORES) }]
      : []),
  ]
  let passedOver: string | undefined
  for (let next = asked; ; next = fallbacks.shift() as LocateOptions) {
    try {
      return { ...(await locate(next)), passedOver }
    } catch (error) {
      if (!(error instanceof UnusableStore) || fallbacks.length === 0) throw error
      passedOver ??= error.gitDir
      if (jobList(host.job, PASSED_OVER).read().includes(error.gitDir)) continue
      log.warn(
        `The store ${error.gitDir} is not used, because ${error.why}. This costs only time. To use it again, make it writable for this user.`,
      )
      jobList(host.job, PASSED_OVER).add([error.gitDir])
    }
  }
}

export async function openSource(context: Context): Promise<Source> {
  await context.credentials.prepare(() => context.tempDir())
  const source = await locateWritable(context)
  const url = source.remotes[0]?.url
  if (
    url &&
    source.repository?.kind === 'store' &&
    !backupsLookWhole(source) &&
    !(await looksWholeUnderLock(source.repository))
  )
    throw new DamagedStore(source.commonDir, url)
  context.credentials.usesSsh =
    source.remotes[0] !== undefined && parseAddress(source.remotes[0].url).transport === 'ssh'
  return source
}

/** Lets the job's later steps leave out `store` and `repository`. */
export function rememberRepository(context: Context, commonDir: string): void {
  jobList(context.host.job, 'repositories').add([commonDir])
}

/** The stores and users' clones at these git folders, as far as they still exist. */
export function openHomes(context: Context, commonDirs: string[]): Home[] {
  const homes = commonDirs.flatMap((commonDir) => {
    const layout = repositoryAt(commonDir)
    return layout ? [openRepository(layout, context.locking).home] : []
  })
  return [...new Map(homes.map((home) => [home.commonDir, home])).values()]
}

/** The repositories that exist for a command: the one it names, or else the usual one and all that the job has used. */
export async function openSources(context: Context): Promise<Source[]> {
  const { host, options } = context
  const isNamed = options.given.includes('store') || options.repositoryPath || jobSource(host, options).url
  const used = isNamed ? [] : jobList(host.job, 'repositories').read()
  const usual = await openSource(context).catch((error: unknown) => {
    if (used.length === 0 || !(error instanceof UsageError)) throw error
  })
  const others = openHomes(context, used)
    .filter(({ commonDir }) => commonDir !== usual?.commonDir)
    .map((home) => sourceOfHome(home, locateOptions(context)))
  return [...(usual?.repository ? [usual] : []), ...others]
}

/** Every worktree of those repositories, after the recovery from killed runs. */
export async function allWorktrees(context: Context): Promise<Worktree[]> {
  const repositories = (await openSources(context)).flatMap((source) => source.repository ?? [])
  const read = async (repository: Home): Promise<Worktree[]> =>
    context.options.dryRun ? readAllWorktrees(repository) : recover(context.session, repository)
  return (await Promise.all(repositories.map(read))).flat()
}

export function selectionOf({ options, host }: Context): WorktreeChoice {
  return {
    names: options.worktree,
    refs: options.ref,
    path: options.path,
    base: host.workspace,
    ifNoMatch: options.ifNoMatch,
    removes: options.command === 'remove' || options.command === 'cleanup',
  }
}

export async function selected(
  context: Context,
  { isRequired = false } = {},
): Promise<{ worktrees: Worktree[]; all: Worktree[] }> {
  const all = await allWorktrees(context)
  return {
    worktrees: await selectWorktrees(context.session, all, { ...selectionOf(context), isRequired }),
    all,
  }
}

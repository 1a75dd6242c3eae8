import path from 'node:path'
import { Git } from '../../git/git.js'
import { repositoryAround } from '../../git/layout.js'
import type { Home } from '../../git/repository.js'
import { jobSource } from '../../job/ci.js'
import type { Source } from '../../repository/source.js'
import { DamagedStore, looksWhole, wasStore } from '../../store/damage.js'
import { storesIn } from '../../store/store-folder.js'
import { badInput, explain, Failure } from '../../system/errors.js'
import { cancellation } from '../../system/process/cancellation.js'
import { lstat } from '../../system/fs/files.js'
import { realPath } from '../../system/fs/paths.js'
import { mention } from '../../system/text/input-names.js'
import { plural } from '../../system/text/text.js'
import type { Context } from './context.js'
import { openSource, openSources } from './sources.js'
import { withRepair } from './with-repair.js'

/* The repositories that `prune`, `list` and `status` cover: the command's own, or all of a store. */

export interface Covered {
  /** The stores that they are in, each as the input `store` would name it. */
  storeFolders: string[]
  /** What the log has said of repositories that were not found, or not covered. */
  notes: string[]
  failures: string[]
}

/** Returns its troubles. It runs again after damage has been repaired. */
type Work = (repository: Home, source: Source, isOneOfSeveral: boolean) => Promise<string[] | void>

function whyEmpty(folder: string): string {
  if (!lstat(folder))
    return `There is no store at ${folder}. Check the path: it must be the one that the jobs give as their store.`
  if (wasStore(folder)) return `${folder} is one repository of a store. The store is the folder above it.`
  return `The store ${folder} holds no repository. No job has used it yet, or the path is not the one that the jobs give.`
}

/** A command that covers less than the store must not look as if it had found nothing in the rest. */
function sayCoverage({ log, locking, host }: Context, folder: string, covered: number): string[] {
  const total = storesIn(folder, locking).length
  const all = host.side === 'action' ? mention('repository', '"*"') : '--all'
  if (total === covered && total > 0) return []
  const coverage =
    covered === 0
      ? `The store ${folder} does not hold this repository, but ${plural(total, 'other')}. To cover ${total === 1 ? 'it' : 'them'}, give ${all}.`
      : `This covers ${covered} of the ${total} repositories in the store ${folder}. To cover all, give ${all}.`
  const note = total === 0 ? whyEmpty(folder) : coverage
  if (covered === 0) log.warn(note)
  else log.info(note)
  return [note]
}

/** True where neither an input, nor a CI job, nor the current folder says which repository is meant, as under cron. */
function namesNoRepository({ host, options }: Context): boolean {
  const { url, jobUrl } = jobSource(host, options)
  return !url && !jobUrl && !options.repositoryPath && !repositoryAround(host.workspace)
}

async function openStoreAt(context: Context, gitDir: string): Promise<Source> {
  if (!looksWhole(gitDir)) {
    const args = ['config', '--file', path.join(gitDir, 'config'), 'remote.origin.url']
    const url = await new Git().text(args, { accept: [1, 3, 128] })
    if (url) throw new DamagedStore(gitDir, url)
    throw new Failure(
      `The store ${gitDir} is damaged, and no longer says which remote it is for. The next job that uses it repairs it.`,
    )
  }
  await context.credentials.prepare(() => context.tempDir())
  return openSource(context.with({ store: undefined, path: undefined, repositoryPath: gitDir }))
}

function coversAll(context: Context): boolean {
  const { all, store, repository, repositoryPath } = context.options
  if (all && !store)
    throw badInput('store', 'it is needed to cover every repository. Name the folder that the jobs use.')
  if (all && (repository ?? repositoryPath))
    throw badInput(
      repository ? 'repository' : 'repository-path',
      'it names one repository, and all were asked for. Leave out one of the two.',
    )
  return all || (store !== undefined && namesNoRepository(context))
}

/** One repository's trouble is reported, and does not stop the rest. */
export async function eachRepository(context: Context, work: Work): Promise<Covered> {
  const { options, locking } = context
  const folder = options.store && realPath(context.resolve(options.store))
  const targets = coversAll(context)
    ? storesIn(folder as string, locking).map(({ commonDir }) => ({
        commonDir,
        open: () => openStoreAt(context, commonDir),
      }))
    : (await openSources(context)).map((source) => ({ ...source, open: () => Promise.resolve(source) }))
  const inFolder = targets.filter(({ commonDir }) => path.dirname(commonDir) === folder)
  const notes = folder ? sayCoverage(context, folder, inFolder.length) : []
  const storeFolders = new Set(folder ? [folder] : [])
  const failures: string[] = []
  for (const { commonDir, open } of targets) {
    const run = async (): Promise<{ outputs: object; failures?: string[] }> => {
      const source = await open()
      const repository = source.repository as Home
      if (repository.kind === 'store') storeFolders.add(path.dirname(commonDir))
      return { outputs: {}, failures: (await work(repository, source, targets.length > 1)) ?? [] }
    }
    try {
      failures.push(...((await withRepair(context, run)).failures ?? []))
    } catch (error) {
      cancellation.throwIfAborted()
      if (targets.length === 1) throw error
      const problem = explain(error)
      failures.push(problem.includes(commonDir) ? problem : `${commonDir}: ${problem}`)
    }
  }
  return { storeFolders: [...storeFolders], notes, failures }
}

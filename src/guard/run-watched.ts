import { keepingBackups } from '../backup/backup-reflog.js'
import type { Changes, Ending } from '../git/pass-through.js'
import type { Repository } from '../git/repository.js'
import { makeFolder, removeFolder } from '../system/fs/files.js'
import type { Watched } from './invocation.js'
import type { WatchContext } from './loss.js'
import { guardSteps, type WholeCommand } from './steps/steps.js'
import { takeMail } from './watch/mail.js'
import { Watch } from './watch/watch.js'

export type Run = (changes?: Changes) => Promise<Ending>

/** `scratch` gives a folder that lasts until git has ended. */
type Proceed = (watch: Watch, changes: Changes, scratch: () => string) => Promise<Ending>

/** Saves what is at risk, and then proceeds. */
async function saveFirst(
  repository: Repository,
  watched: Watched,
  context: WatchContext,
  proceed: Proceed,
): Promise<Ending> {
  let folder: string | undefined
  const scratch = (): string => (folder ??= makeFolder(repository.scratchPath()))
  try {
    const { gitDir, workTree } = watched.step ?? repository.layout
    const mail = await takeMail(repository.git.at(gitDir, workTree), gitDir, watched, scratch)
    const watch = new Watch(repository, { ...watched, mailed: mail?.paths }, context)
    await watch.before()
    return await proceed(watch, mail?.changes ?? {}, scratch)
  } finally {
    if (folder) removeFolder(folder)
  }
}

export function runWatched(
  repository: Repository,
  watched: Watched,
  context: WatchContext,
  run: Run,
): Promise<Ending> {
  return saveFirst(repository, watched, context, async (watch, changes, scratch) => {
    const steps = await guardSteps(repository, watched, watch.coverage, scratch)
    const start = (): Promise<Ending> => run({ ...changes, env: steps?.env })
    const ending = await (watched.invocation.command === 'reflog'
      ? keepingBackups(repository, start)
      : start())
    await watch.after(steps?.findings())
    return ending
  })
}

/** `repository` is that of the whole command, which logs the losses when all its steps have run. */
export function runStep(
  repository: Repository,
  watched: Watched,
  whole: WholeCommand,
  context: WatchContext,
  run: Run,
): Promise<Ending> {
  const asStep = { ...watched, risk: { files: true }, step: whole.step }
  return saveFirst(repository, asStep, context, (watch, changes) => {
    whole.hand(watch.findings)
    return run({ ...changes, env: whole.env })
  })
}

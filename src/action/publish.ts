import * as core from '@actions/core'
import path from 'node:path'
import type { Context, Result } from '../commands/shared/context.js'
import { isHostedRunner } from '../job/ci.js'
import type { Outputs } from '../options/commands.js'
import { ARTIFACT_PREFIX, artifactsFolder, artifactSuffix, writeArtifact } from '../report/artifact.js'
import { isQuiet, renderLegBackups, renderSummary, type Delivery } from '../report/markdown.js'
import { textBlock } from '../report/markup.js'
import { renderResults } from '../report/results-summary.js'
import { summarize } from '../report/summary.js'
import { messageOf } from '../system/errors.js'
import { lstat, randomId, removeFolder } from '../system/fs/files.js'
import { isIncidental } from '../worktree/remove/save.js'
import type { Session } from '../worktree/session.js'
import { noteQuietWorktrees } from './quiet-line.js'
import { upload } from './upload.js'
import { noteUploaded } from '../worktree/reported-backups.js'

/* Writes the job summary and uploads the backup artifact. */

async function addToJobSummary({ log }: Context, markdown: string): Promise<void> {
  await core.summary
    .addRaw(markdown, true)
    .write()
    .catch((error: unknown) => log.warn(`The job summary was not written. ${messageOf(error)}`))
}

/** Where the runner got this action from, as npm names a git URL. Undefined for `uses: ./`. */
function sourceOfAction(env: NodeJS.ProcessEnv): string | undefined {
  const { GITHUB_SERVER_URL: server, GITHUB_ACTION_REPOSITORY: repository, GITHUB_ACTION_REF: ref } = env
  return server && repository && ref ? `git+${server}/${repository}.git#${ref}` : undefined
}

/** The legs of a matrix share their job's name, so the worktrees tell their artifacts apart. */
function refsOf(backups: Session['backups']): string {
  const [first = '', ...others] = new Set(backups.map(({ reflogEntry }) => reflogEntry.name))
  return first.replace(/[^\w.-]+/g, '-').slice(0, 80) + (others.length > 0 ? `+${others.length}` : '')
}

export async function publishResults(
  context: Context,
  { results = [], jobFailures = [], script, notes, markdown, legBackups }: Result,
): Promise<void> {
  if (markdown) await addToJobSummary(context, `${markdown}\n`)
  if (notes?.length) await addToJobSummary(context, textBlock(notes))
  const source = context.options.command === 'gather' ? 'gather' : 'run'
  // The runner makes up an id that starts with two underscores for a step that has none.
  const step = /^(?!__)[\w-]+$/.exec(context.host.env.GITHUB_ACTION ?? '')?.[0]
  if (results.length + jobFailures.length > 0)
    await addToJobSummary(context, renderResults(results, source, { jobFailures, script, step }))
  if (legBackups?.length)
    await addToJobSummary(context, renderLegBackups(legBackups, sourceOfAction(context.host.env)))
}

/** Writes the job summary and uploads the artifact. Trouble with either is a warning, never a failure. */
export async function publish(context: Context, result: Result): Promise<Outputs> {
  const { reports = [] } = result
  const { options, session, host, log } = context
  const { backups } = session
  await publishResults(context, result)
  // actions/checkout writes no summary, so its stand-in does only when there is something to say.
  const shown = reports.filter(({ outcome }) => !host.asCheckout || outcome === 'failed')
  if (shown.length + backups.length === 0) return {}

  const summary = await summarize(session, reports)
  const delivery: Delivery = {
    kind: context.artifactKind,
    throwaway: isHostedRunner(host.env),
    hasPassed: options.jobStatus === 'success',
    source: sourceOfAction(host.env),
  }
  if (isQuiet(summary, delivery)) {
    noteQuietWorktrees(host.job, reports)
    return {}
  }
  let outputs: Outputs = {}
  if (backups[0] && options.artifact !== 'none') {
    const unique = randomId()
    const hasOwnWork = backups.some(({ reflogEntry }) => !isIncidental(reflogEntry.reason))
    const suffix = hasOwnWork ? artifactSuffix(session.step, delivery.kind) : unique
    const name =
      options.artifactName ??
      `${ARTIFACT_PREFIX}${(host.env.GITHUB_JOB ?? 'job').replace(/[^\w-]/g, '-')}-${refsOf(backups)}-${suffix}`
    const folder = path.join(artifactsFolder(backups[0].repository), unique)
    try {
      await writeArtifact(folder, summary, { ...delivery, artifact: { name } }, session)
      const uploaded = await upload(
        { name, folder, retentionDays: options.retentionDays, timeoutSeconds: options.uploadTimeout },
        log,
      )
      delivery.artifact = uploaded
      noteUploaded(
        session,
        summary.backups.filter(({ exported }) => exported).map(({ id }) => id),
      )
      outputs = { 'artifact-id': uploaded.id, 'artifact-url': uploaded.url }
      removeFolder(folder)
    } catch (error) {
      delivery.leftAt = lstat(folder) && folder
      log.warn(
        `The artifact was not uploaded. ${messageOf(error)}${delivery.leftAt ? ` Its files are in ${folder}` : ''}`,
      )
    }
  }
  await addToJobSummary(context, renderSummary(summary, delivery))
  return outputs
}

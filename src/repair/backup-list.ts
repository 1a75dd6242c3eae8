import path from 'node:path'
import { baseOf, countFiles } from '../backup/manifest.js'
import { BACKUP_REF, readManifest, reflogMessage } from '../backup/backup-reflog.js'
import { hasCause } from '../git/failure.js'
import { linesOf } from '../git/git.js'
import { areWhole } from '../git/integrity.js'
import { isOid } from '../git/objects.js'
import { parseReflogLine } from '../git/reflog.js'
import { changeRefs } from '../git/refs.js'
import type { Holding, Repository } from '../git/repository.js'
import type { Remote } from '../remote/remote.js'
import { endsMidLine } from '../store/damage.js'
import { download } from '../store/download.js'
import { changeBoundary } from '../store/shallow.js'
import { lstat, readText, removeFile, writeAtomically } from '../system/fs/files.js'
import { cancellation } from '../system/process/cancellation.js'
import { shortId } from '../system/text/text.js'
import type { KeepCopy } from './damaged-folder.js'

/* Keeping the backups of a damaged store that can still be read, and naming the rest. */

function reflogOf({ commonDir }: Pick<Repository, 'commonDir'>): string {
  return path.join(commonDir, 'logs', BACKUP_REF)
}

/** The ref and its reflog come together. It starts no process. */
export function backupsLookWhole(store: Pick<Repository, 'commonDir'>): boolean {
  const loose = readText(path.join(store.commonDir, BACKUP_REF))
  const hasRef =
    loose === undefined
      ? (readText(path.join(store.commonDir, 'packed-refs')) ?? '').includes(BACKUP_REF)
      : isOid(loose.trim())
  return lstat(reflogOf(store)) ? hasRef && !endsMidLine(reflogOf(store)) : !hasRef && loose === undefined
}

interface Held {
  commit: string
  /** Unix time. */
  time: number
  /** Its line in the reflog, from `backup` on. */
  message: string
}

/** The backups that the reflog's whole lines name. Git itself stops at the first that it cannot read. */
function readReflogFile(store: Repository, empty: string): Held[] {
  const lines = (readText(reflogOf(store)) ?? '').split('\n').slice(0, -1)
  return lines.flatMap((line) => {
    const entry = parseReflogLine(line)
    return entry?.stamp && entry.oid !== empty ? [{ commit: entry.oid, ...entry.stamp }] : []
  })
}

/** Backups that the reflog has lost are still commits of ours. */
async function findUnlisted(store: Repository, commits: Iterable<string>, listed: Held[]): Promise<Held[]> {
  const known = new Set(listed.map(({ commit }) => commit))
  const args = [
    'rev-list',
    '--no-walk',
    '--timestamp',
    '--committer=worktree-action@localhost',
    '--grep=^Backup of ',
    '--stdin',
  ]
  const input = linesOf([...commits].filter((commit) => !known.has(commit)))
  const found: Held[] = []
  for (const line of input ? await store.git.lines(args, { input }) : []) {
    const [time = '', commit = ''] = line.split(' ')
    const manifest = await readManifest(store, commit).catch((error: unknown) => {
      cancellation.throwIfAborted()
      if (hasCause(error, 'disk-full', 'out-of-resources', 'no-permission')) throw error
    })
    if (!manifest) continue
    const { changeId, name, reason } = manifest
    const about = {
      changeId,
      name,
      reason,
      size: 0,
      files: countFiles(manifest),
      job: '-',
      step: '-',
      worktreeId: '',
    }
    found.push({ commit, time: Number(time), message: reflogMessage(about) })
  }
  return found
}

/** Brings back what the backup was built on, and ends history there. */
async function refetchBase(store: Holding<'fetch'>, remote: Remote, commit: string): Promise<void> {
  const wants = baseOf(await readManifest(store, commit))
  if (wants.length === 0) return
  await download(store, remote, { wants, haves: [], depth: 1, filter: store.isPartial ? 'none' : undefined })
  await changeBoundary(store, { added: wants })
}

async function keepWhatIsLeft(
  store: Holding<'fetch'>,
  remote: Remote | undefined,
  held: Held,
): Promise<Held[]> {
  const { commit, message } = held
  const name = `The backup ${shortId(commit)} of ${decodeURIComponent(message.split(' ')[8] ?? '')}`
  if (await areWhole(store, [commit])) return [held]
  if (!(await areWhole(store, [`${commit}^{tree}`]))) {
    store.log.warn(`${name} can no longer be read, and is dropped.`)
    return []
  }
  if (remote) await refetchBase(store, remote, commit).catch(() => cancellation.throwIfAborted())
  if (await areWhole(store, [commit])) return [held]
  await changeBoundary(store, { added: [commit] })
  store.log.warn(
    `${name} has lost the commits that it was based on. Its files can still be read with 'git backup-log'.`,
  )
  return [held]
}

/**
 * Writes the list of backups again from what can be read. `commits` are all that the store has. Returns
 * whether anything was amiss.
 */
export async function repairBackupList(
  store: Holding<'fetch' | 'backups'>,
  remote: Remote | undefined,
  commits: Iterable<string>,
  keepCopy: KeepCopy,
): Promise<boolean> {
  const wasWhole = backupsLookWhole(store)
  if (wasWhole && !lstat(reflogOf(store))) return false
  const tree = await store.git.text(['hash-object', '-w', '-t', 'tree', '--stdin'])
  const signature = `worktree-action <worktree-action@localhost>`
  const input = `tree ${tree}\nauthor ${signature} 0 +0000\ncommitter ${signature} 0 +0000\n\nBackups are in the reflog of this ref\n`
  const empty = await store.git.text(['hash-object', '-w', '-t', 'commit', '--stdin'], { input })
  const listed = readReflogFile(store, empty)
  if (
    wasWhole &&
    (await areWhole(
      store,
      listed.map(({ commit }) => commit),
    ))
  )
    return false
  keepCopy(reflogOf(store))
  const kept: Held[] = []
  for (const held of [...listed, ...(wasWhole ? [] : await findUnlisted(store, commits, listed))])
    kept.push(...(await keepWhatIsLeft(store, remote, held)))
  const lines = kept
    .sort((a, b) => a.time - b.time)
    .flatMap(({ commit, time, message }) =>
      [`${empty} ${commit}`, `${commit} ${empty}`].map(
        (ids) => `${ids} ${signature} ${time} +0000\t${message}`,
      ),
    )
  if (lines.length > 0) {
    writeAtomically(reflogOf(store), linesOf(lines))
    writeAtomically(path.join(store.commonDir, BACKUP_REF), `${empty}\n`)
  } else {
    removeFile(reflogOf(store))
    await changeRefs(store.git, new Map(), [BACKUP_REF])
  }
  return true
}

import type { Git } from '../../git/git.js'
import { isBlob } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { toBytePath, type BytePath } from '../../system/byte-path.js'
import { asGitStoresIt, combined, committedChanges, netChanges } from '../changes.js'
import {
  blobsOf,
  emptyState,
  versionFor,
  type Change,
  type Commits,
  type FileChange,
  type LeftOut,
  type Manifest,
  type SavedRef,
  type WorktreeState,
} from '../manifest.js'
import { matcher } from '../policy.js'
import { distinct } from '../save/back-up.js'
import { INERT_STATE } from '../survey/own-state.js'
import {
  isCredentialFile,
  isWithheldByName,
  scanObjects,
  SecretScanner,
  type SecretPrint,
} from '../secrets.js'
import { lfsFilesLeftBehind, travellingHistory, type Rules } from './history.js'

/* What of a backup may leave the machine. Nothing, not even `backup-include`, overrules this. */

export interface Withheld {
  files: LeftOut[]
  /** How many commits were left out because one of them holds a secret or an excluded file. */
  commits: number
}

export interface Exportable {
  manifest: Manifest
  /** From the base commit to the last state. */
  patch: Change[]
  withheld: Withheld
}

type Judge = (change: Change, prefix: BytePath) => LeftOut['reason'] | undefined

function permittedPart<T extends WorktreeState>(
  state: T,
  prefix: BytePath,
  judge: Judge,
  withheld: LeftOut[],
): T {
  const refused = new Set<BytePath>()
  for (const change of [...state.files, ...state.index].filter(({ mode }) => isBlob(mode))) {
    const reason = refused.has(change.path) ? undefined : judge(change, prefix)
    if (!reason) continue
    refused.add(change.path)
    withheld.push({ path: prefix + change.path, reason })
  }
  const files = state.files.filter((change) => !refused.has(change.path))
  const nested: T['nested'] = []
  for (const original of state.nested) {
    const inner = permittedPart(original, `${prefix}${original.path}/`, judge, withheld)
    // Its history and staged blobs are one pack. Without that, its edits still go as plain files.
    if (!original.holdsSecret && inner.index.length === original.index.length)
      nested.push({ ...inner, remotes: {} })
    else {
      withheld.push({ path: `${prefix}${original.path}/.git/`, reason: 'secret' })
      for (const file of inner.files.filter(({ mode }) => isBlob(mode)))
        files.push({ ...file, path: `${original.path}/${file.path}`, oldMode: 0 })
    }
  }
  const gitFiles = state.gitFiles.filter(({ path, oid }) => {
    const reason = INERT_STATE.includes(path)
      ? judge({ path, oid, mode: 0, oldMode: 0, oldOid: oid }, '.git/')
      : 'local'
    // A rebase has dozens of files, and one name.
    if (reason)
      withheld.push({ path: `${prefix}.git/${path.replace(/^(rebase-\w+|sequencer)\/.*/s, '$1/')}`, reason })
    return !reason
  })
  return {
    ...state,
    files,
    nested,
    gitFiles,
    index: state.index.filter((change) => !refused.has(change.path)),
  }
}

export function withoutSecretSubjects(commits: Commits, prints: SecretPrint[]): Commits {
  const safe = (subject: string): string =>
    new SecretScanner(prints).write(Buffer.from(subject)).finding ? '(withheld)' : subject
  return { ...commits, listed: commits.listed.map(({ oid, subject }) => ({ oid, subject: safe(subject) })) }
}

/** Drops the messages of inner repositories' stashes that hold a secret. Those of their commits were scanned with the pack. */
function withoutSecretMessages<T extends WorktreeState>(state: T, holdsSecret: (text: string) => boolean): T {
  const nested = state.nested.map((inner) => ({
    ...withoutSecretMessages(inner, holdsSecret),
    stashes: inner.stashes?.map((stash) =>
      holdsSecret(stash.message ?? '') ? { ...stash, message: '' } : stash,
    ),
  }))
  return { ...state, nested }
}

/** From the commit that the work started from to its last state, less what showed a secret before. */
async function patchOf(git: Git, manifest: Manifest, committed: Change[], rules: Rules): Promise<Change[]> {
  const changes = combined<Change>(committed, netChanges(asGitStoresIt(manifest)))
  const missing = new Set(manifest.missing)
  const old = changes.filter(({ oldMode }) => isBlob(oldMode)).map((change) => change.oldOid)
  const tainted = await scanObjects(git, new Set(old), rules.prints)
  return changes.filter(
    ({ path, oid, oldOid }) =>
      !tainted.has(oldOid) && !missing.has(oid) && !isWithheldByName(path) && !rules.isExcluded(path),
  )
}

export async function exportable(
  repository: Repository,
  original: Manifest,
  prints: SecretPrint[],
): Promise<Exportable> {
  const { git } = repository
  const { head } = original
  const isExcluded = await matcher(original.exclude ?? [])
  const rules = { prints, isExcluded }
  const history = await travellingHistory(repository, original, rules)
  const changesSince = async (base: string | null | undefined): Promise<FileChange[]> =>
    head && base !== undefined ? committedChanges(git, base ?? undefined, head) : []
  const committed = await changesSince(history.base)
  const ownWork = history.start === history.base ? committed : await changesSince(history.start)
  const tainted = await scanObjects(
    git,
    blobsOf({ ...original, committed: [...committed, ...ownWork] }),
    prints,
  )
  const judge: Judge = ({ path, oid, oldMode }, prefix) => {
    if (isExcluded(prefix + path)) return 'excluded'
    if ((oldMode === 0 ? isCredentialFile : isWithheldByName)(path)) return 'credential-file'
    return tainted.has(oid) ? 'secret' : undefined
  }
  const holdsSecret = (text: string): boolean =>
    new SecretScanner(prints).write(Buffer.from(text)).finding !== undefined
  const withheld: LeftOut[] = []
  const permittedFiles = (files: FileChange[]): FileChange[] =>
    permittedPart({ ...emptyState(), files }, '', judge, withheld).files
  const mayLeave = ({ name, commit, tag = '', message = '' }: SavedRef): boolean => {
    const isClean = !history.tainted.has(commit) && !tainted.has(tag) && !holdsSecret(message)
    if (!isClean) withheld.push({ path: toBytePath(`.git/${name}`), reason: 'secret' })
    return isClean
  }
  const manifest: Manifest = {
    ...withoutSecretMessages(permittedPart(original, '', judge, withheld), holdsSecret),
    commits: withoutSecretSubjects(history.commits, prints),
    committed: permittedFiles(committed),
    refs: original.refs?.filter(mayLeave),
    ownRefs:
      original.ownRefs &&
      Object.fromEntries(
        Object.entries(original.ownRefs).filter(([name, commit]) => mayLeave({ name, commit })),
      ),
  }
  const patch = await patchOf(git, manifest, permittedFiles(ownWork), rules)
  withheld.push(...(await lfsFilesLeftBehind(git, manifest)))
  if (head && history.tainted.has(head)) {
    // The commits' work still comes back, as changed files on their base.
    const files = combined(manifest.committed ?? [], manifest.files)
    Object.assign(manifest, { head: history.base ?? undefined, files, committed: [], index: [], flags: [] })
  }
  if (history.breaksOperation) manifest.gitFiles = []
  manifest.leftOut = distinct([...original.leftOut, ...withheld])
  manifest.version = versionFor(manifest)
  return { manifest, patch, withheld: { files: distinct(withheld), commits: history.withheld } }
}

import type { Git } from '../../git/git.js'
import { isBlob } from '../../git/objects.js'
import { toBytePath, type BytePath } from '../../system/byte-path.js'
import { combined, committedChanges, netChanges } from '../changes.js'
import {
  blobsOf,
  NO_COMMITS,
  type Change,
  type LeftOut,
  type Manifest,
  type SavedRef,
  type WorktreeState,
} from '../manifest.js'
import { matcher } from '../policy.js'
import { ownHistory } from '../save/commits.js'
import {
  isCredentialFile,
  isWithheldByName,
  scanHistory,
  scanObjects,
  SecretScanner,
  type SecretPrint,
} from '../secrets.js'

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
  const isMergeState = ({ path, oid }: { path: BytePath; oid: string }): boolean =>
    /^[A-Z_]+$/.test(path) && !judge({ path, oid, mode: 0, oldMode: 0, oldOid: oid }, '.git/')
  return {
    ...state,
    files,
    nested,
    index: state.index.filter((change) => !refused.has(change.path)),
    gitFiles: state.gitFiles.filter(isMergeState),
  }
}

export function withoutSecretSubjects({ commits }: Manifest, prints: SecretPrint[]): Manifest['commits'] {
  const safe = (subject: string): string =>
    new SecretScanner(prints).write(Buffer.from(subject)).finding ? '(withheld)' : subject
  return { ...commits, listed: commits.listed.map(({ oid, subject }) => ({ oid, subject: safe(subject) })) }
}

export async function exportable(git: Git, original: Manifest, prints: SecretPrint[]): Promise<Exportable> {
  const { head, commits } = original
  const [base] = commits.boundary
  const history = ownHistory(commits)
  const headIsOwn =
    head !== undefined &&
    commits.count > 0 &&
    (await git.lines(['rev-list', '--stdin'], { input: history })).includes(head)
  const committed = headIsOwn ? await committedChanges(git, base, head) : []
  const tainted = await scanObjects(git, blobsOf({ ...original, committed }), prints)
  const isExcluded = await matcher(original.exclude ?? [])
  const judge: Judge = ({ path, oid, oldMode }, prefix) => {
    if (isExcluded(prefix + path)) return 'excluded'
    if ((oldMode === 0 ? isCredentialFile : isWithheldByName)(path)) return 'credential-file'
    return tainted.has(oid) ? 'secret' : undefined
  }
  const withheld: Withheld = {
    files: [],
    commits: commits.count > 0 && (await scanHistory(git, history, prints, isExcluded)) ? commits.count : 0,
  }
  const manifest = permittedPart(original, '', judge, withheld.files)
  manifest.committed = permittedPart(
    { ...manifest, files: committed, index: [], nested: [] },
    '',
    judge,
    withheld.files,
  ).files
  manifest.commits = withoutSecretSubjects(original, prints)
  const isClean = ({ tag = '', message = '' }: SavedRef): boolean =>
    !tainted.has(tag) && !new SecretScanner(prints).write(Buffer.from(message)).finding
  manifest.refs = original.refs?.filter((ref) => withheld.commits === 0 && isClean(ref))
  for (const { name } of original.refs?.filter((ref) => !manifest.refs?.includes(ref)) ?? [])
    withheld.files.push({ path: toBytePath(`.git/${name}`), reason: 'secret' })
  manifest.leftOut = [...original.leftOut, ...withheld.files]

  // A patch also shows what a file held before.
  const changes = combined<Change>(manifest.committed, netChanges(manifest))
  const before = await scanObjects(
    git,
    new Set(changes.filter(({ oldMode }) => isBlob(oldMode)).map((change) => change.oldOid)),
    prints,
  )
  const patch = changes.filter(
    ({ path, oldOid }) => !before.has(oldOid) && !isWithheldByName(path) && !isExcluded(path),
  )
  if (withheld.commits > 0) {
    // The commits' work still comes back, as changed files on their base.
    const flattened = headIsOwn
      ? {
          head: base,
          files: combined(manifest.committed, manifest.files),
          index: [],
          flags: [],
          gitFiles: [],
        }
      : {}
    Object.assign(manifest, { commits: NO_COMMITS, committed: [], ...flattened })
  }
  return { manifest, patch, withheld }
}

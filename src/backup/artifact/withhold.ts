import type { Git } from '../../git/git.js'
import { existingCommits, isBlob, readObjects, whole } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { asBytePath, bytes, cUnquote, toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { asGitStoresIt, combined, committedChanges, netChanges } from '../changes.js'
import { isCredentialFile } from '../credential-files.js'
import {
  blobsOf,
  versionFor,
  type Change,
  type Commits,
  type FileChange,
  type GitFile,
  type LeftOut,
  type Manifest,
  type NestedRepository,
  type SavedRef,
  type WorktreeState,
} from '../manifest.js'
import { isOnlyForShow, onlyWhatWasLeft, ruleFor } from '../operation-rules.js'
import { matcher } from '../policy.js'
import { PushedContent } from '../pushed-content.js'
import { commitsInProgress } from '../restore/bring-objects.js'
import { isSafePath } from '../safe-path.js'
import { distinct } from '../save/back-up.js'
import { onRemote } from '../save/commits.js'
import { SecretJudge, type Candidate } from '../secret-judge.js'
import {
  holdsJobSecret,
  holdsSecret,
  masked,
  scanObjects,
  type Findings,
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

/** Decides which files may leave the machine, and notes those that may not. */
class Gate {
  readonly withheld: LeftOut[] = []
  private readonly findings = new Map<string, Findings>()

  constructor(
    private readonly git: Git,
    private readonly rules: Rules,
  ) {}

  /** Call this for blobs before asking about them. */
  async scan(oids: Iterable<string>): Promise<void> {
    for (const [oid, found] of await scanObjects(this.git, new Set(oids), this.rules.judge.prints))
      this.findings.set(oid, found)
  }

  async objectionTo({ path, oid }: Candidate & { oid: string }): Promise<LeftOut['reason'] | undefined> {
    if (path && this.rules.isExcluded(path)) return 'excluded'
    if (path && holdsJobSecret(path, this.rules.judge.prints)) return 'secret'
    const verdict = await this.rules.judge.verdictOn({ path, oid, findings: this.findings.get(oid) })
    return verdict === 'job-secret' ? 'secret' : verdict
  }

  private objectionToNewName(path: BytePath): LeftOut['reason'] | undefined {
    if (isCredentialFile(path)) return 'credential-file'
    return holdsSecret(path, this.rules.judge.prints) ? 'secret' : undefined
  }

  /** The paths among these changes that must stay. */
  private async refuse(
    changes: (Change & Pick<FileChange, 'staysLocal'>)[],
    prefix: BytePath,
    isUntracked: (change: Change) => boolean,
  ): Promise<Set<BytePath>> {
    const refused = new Set<BytePath>()
    for (const change of changes) {
      const path = bytes`${prefix}${change.path}`
      if (refused.has(change.path)) continue
      const reason = isBlob(change.mode)
        ? (change.staysLocal ??
          (isUntracked(change) ? this.objectionToNewName(path) : undefined) ??
          (await this.objectionTo({ path, oid: change.oid })))
        : holdsJobSecret(path, this.rules.judge.prints) && 'secret'
      if (!reason) continue
      refused.add(change.path)
      this.withheld.push({ path, reason })
    }
    return refused
  }

  async committedFiles(files: FileChange[]): Promise<FileChange[]> {
    const refused = await this.refuse(files, '', () => false)
    return files.filter((file) => !refused.has(file.path))
  }

  async state<T extends WorktreeState>(state: T, prefix: BytePath = ''): Promise<T> {
    const working = state.files.map(asPushed)
    const refused = await this.refuse(
      [...working, ...state.index],
      prefix,
      (change) => !('stage' in change) && change.oldMode === 0,
    )
    const files = working.filter((change) => !refused.has(change.path))
    const nested: NestedRepository[] = []
    for (const original of state.nested) {
      const inner = await this.state(original, bytes`${prefix}${original.path}/`)
      // Its history and staged blobs are one pack. Without that, its edits still go as plain files.
      if (!original.holdsSecret && inner.index.length === original.index.length)
        nested.push({
          ...inner,
          remotes: {},
          stashes: inner.stashes?.map((stash) => this.withSafeMessage(stash)),
        })
      else {
        this.withheld.push({ path: bytes`${prefix}${original.path}/.git/`, reason: 'secret' })
        for (const file of inner.files.filter(({ mode }) => isBlob(mode)))
          files.push({ ...file, path: bytes`${original.path}/${file.path}`, oldMode: 0 })
      }
    }
    const index = state.index.filter((change) => !refused.has(change.path))
    return { ...state, files, nested, index, gitFiles: await this.gitFiles(state.gitFiles, prefix) }
  }

  private withSafeMessage(stash: SavedRef): SavedRef {
    return stash.message && holdsSecret(stash.message, this.rules.judge.prints)
      ? { ...stash, message: '' }
      : stash
  }

  /** The mails and the patch of `git am` hold files' content, so the rules for those files' names apply to them. */
  private async objectionsToPatches(
    files: GitFile[],
    prefix: BytePath,
  ): Promise<Map<BytePath, LeftOut['reason']>> {
    const objections = new Map<BytePath, LeftOut['reason']>()
    const patches = files.filter(({ path }) => /^rebase-apply\/(\d+|patch)$/.test(path))
    await readObjects(this.git, patches, ({ path }) =>
      whole((content) => {
        const text = content.toString('latin1')
        const touched = pathsInPatch(text).map((file) => bytes`${prefix}${file}`)
        // Nothing has looked inside an encoded mail.
        if (/^Content-Transfer-Encoding: *(base64|quoted-printable)/im.test(text))
          objections.set(path, 'local')
        else if (touched.some(this.rules.isExcluded)) objections.set(path, 'excluded')
        else if (touched.some(isCredentialFile)) objections.set(path, 'credential-file')
      }),
    )
    return objections
  }

  private async gitFiles(files: GitFile[], prefix: BytePath): Promise<GitFile[]> {
    const permitted: GitFile[] = []
    const ofPatches = await this.objectionsToPatches(files, prefix)
    for (const { path, oid } of files.filter((file) => !isOnlyForShow(file.path))) {
      const reason = ruleFor(path) ? (ofPatches.get(path) ?? (await this.objectionTo({ oid }))) : 'local'
      if (reason) this.withheld.push({ path: bytes`${prefix}.git/${path}`, reason })
      else permitted.push({ path, oid })
    }
    return permitted
  }

  /** `tainted` are the commits that must stay. */
  passesRef(ref: SavedRef, tainted: Set<string>): boolean {
    const isClean =
      !tainted.has(ref.commit) &&
      !(ref.tag && this.findings.has(ref.tag)) &&
      this.withSafeMessage(ref) === ref
    if (!isClean) this.withheld.push({ path: toBytePath(`.git/${ref.name}`), reason: 'secret' })
    return isClean
  }
}

/** The files that a patch's headers name. A binary file has only the first kind of header. */
function pathsInPatch(patch: string): BytePath[] {
  const headers = /^(?:diff --git .*? ("?b\/.*?)|(?:\+\+\+|---) ([^\t\r\n]+).*?)\r?$/gm
  return [...patch.matchAll(headers)].flatMap(([, inGitHeader, name = inGitHeader ?? '']) => {
    const file = cUnquote(name) ?? asBytePath(name)
    return [file, asBytePath(file.replace(/^[^/]*\//, ''))].filter((each) => isSafePath(each))
  })
}

/** A file that a clean filter handles travels as a push would carry it. */
function asPushed(file: FileChange): FileChange {
  return file.cleaned && file.staysLocal === 'encrypted'
    ? { ...file, oid: file.cleaned, staysLocal: undefined, lf: undefined }
    : file
}

export function withoutSecretSubjects(commits: Commits, prints: SecretPrint[]): Commits {
  const safe = (subject: string): string => (holdsSecret(subject, prints) ? '(withheld)' : subject)
  return { ...commits, listed: commits.listed.map(({ oid, subject }) => ({ oid, subject: safe(subject) })) }
}

/** From the commit that the work started from to its last state, less what showed a secret before. */
async function patchOf(gate: Gate, manifest: Manifest, committed: Change[]): Promise<Change[]> {
  const missing = new Set(manifest.missing)
  const changes = combined<Change>(committed, netChanges(asGitStoresIt(manifest))).filter(
    ({ oid }) => !missing.has(oid),
  )
  await gate.scan(changes.filter(({ oldMode }) => isBlob(oldMode)).map((change) => change.oldOid))
  const patch: Change[] = []
  for (const change of changes)
    if (change.oldMode === 0 || !(await gate.objectionTo({ path: change.path, oid: change.oldOid })))
      patch.push(change)
  return patch
}

async function rulesFor(repository: Repository, manifest: Manifest, prints: SecretPrint[]): Promise<Rules> {
  const { git } = repository
  const pushed = new PushedContent(git, async () => ({
    tips: [
      ...(manifest.head ? [manifest.head] : []),
      ...(await existingCommits(git, await commitsInProgress(git, manifest))),
      ...manifest.commits.tips,
    ],
    onRemote: onRemote(repository),
  }))
  return { judge: new SecretJudge(prints, pushed), isExcluded: await matcher(manifest.exclude ?? []) }
}

export async function exportable(
  repository: Repository,
  original: Manifest,
  prints: SecretPrint[],
): Promise<Exportable> {
  const { git } = repository
  const { head, refs, ownRefs } = original
  const rules = await rulesFor(repository, original, prints)
  const history = await travellingHistory(repository, original, rules)
  const changesSince = async (base: string | null | undefined): Promise<FileChange[]> =>
    head && base !== undefined ? committedChanges(git, base ?? undefined, head) : []
  const committed = await changesSince(history.base)
  const ownWork = history.start === history.base ? committed : await changesSince(history.start)
  const gate = new Gate(git, rules)
  await gate.scan(blobsOf({ ...original, committed: [...committed, ...ownWork] }))
  const mayLeave = (ref: SavedRef): boolean => gate.passesRef(ref, history.tainted)
  const manifest: Manifest = {
    ...(await gate.state(original)),
    commits: withoutSecretSubjects(history.commits, prints),
    committed: await gate.committedFiles(committed),
    refs: refs?.filter(mayLeave),
    ownRefs:
      ownRefs &&
      Object.fromEntries(Object.entries(ownRefs).filter(([name, commit]) => mayLeave({ name, commit }))),
  }
  const patch = await patchOf(gate, manifest, await gate.committedFiles(ownWork))
  const withheld = [...gate.withheld, ...(await lfsFilesLeftBehind(git, manifest))]
  if (head && history.tainted.has(head)) {
    // The commits' work still comes back, as changed files on their base.
    const files = combined(manifest.committed ?? [], manifest.files)
    Object.assign(manifest, { head: history.base ?? undefined, files, committed: [], index: [], flags: [] })
  }
  if (history.breaksOperation) {
    const signs = manifest.gitFiles.filter(({ path }) => /^(\w+_HEAD|BISECT_LOG)$/.test(path))
    withheld.push(...signs.map(({ path }): LeftOut => ({ path: bytes`.git/${path}`, reason: 'secret' })))
    manifest.gitFiles = onlyWhatWasLeft(manifest.gitFiles)
  }
  const withSafeNames = (all: LeftOut[]): LeftOut[] =>
    distinct(all.map(({ path, reason }) => ({ path: masked(path, prints), reason })))
  manifest.leftOut = withSafeNames([...original.leftOut, ...withheld])
  manifest.version = versionFor(manifest)
  return { manifest, patch, withheld: { files: withSafeNames(withheld), commits: history.withheld } }
}

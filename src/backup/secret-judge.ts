import type { Git } from '../git/git.js'
import { objectsWithPaths } from '../git/listings.js'
import { describeObjects } from '../git/objects.js'
import { withoutPrefix, type BytePath } from '../system/fs/byte-path.js'
import { isCredentialWhenAdded } from './credential-files.js'
import type { PushedContent } from './pushed-content.js'
import { scanObjects, type Findings, type SecretPrint } from './secrets.js'

/** Why something is a secret. Only `job-secret` is certain. */
export type Verdict = 'job-secret' | 'credential-file' | 'secret'

/** One version of a file. A commit or a tag has no path. */
export interface Candidate {
  path?: BytePath
  oid?: string
  findings?: Findings
}

/**
 * Answers "is this a secret?" for backups and artifacts. The job's own token always is. A credential
 * file's name or a key's shape counts only where the remote lacks that file or that key.
 */
export class SecretJudge {
  /** By the prefix of each repository's paths. */
  private readonly pushed = new Map<BytePath, PushedContent>()

  /** Without `outermost`, nothing counts as pushed. */
  constructor(
    readonly prints: SecretPrint[],
    outermost?: PushedContent,
  ) {
    if (outermost) this.pushed.set('', outermost)
  }

  /** The files below `prefix` belong to a repository with a remote of its own. */
  addRepository(prefix: BytePath, pushed: PushedContent): void {
    this.pushed.set(prefix, pushed)
  }

  async verdictOn({ path, oid, findings }: Candidate): Promise<Verdict | undefined> {
    if (findings?.holdsJobSecret) return 'job-secret'
    const isNamed = path !== undefined && isCredentialWhenAdded(path)
    if (!isNamed && !findings) return undefined
    const [prefix = ''] = [...this.pushed.keys()]
      .filter((candidate) => path?.startsWith(candidate))
      .sort((a, b) => b.length - a.length)
    const pushed = this.pushed.get(prefix)
    const inner = path && withoutPrefix(path, prefix)
    if (isNamed && inner && !(await pushed?.hasFile(inner, oid))) return 'credential-file'
    if (findings && !(await pushed?.hasShapes(inner, findings.shapes))) return 'secret'
    return undefined
  }

  /** The worst in what `revisions` (rev-list's stdin form) selects. An excluded file counts as a secret. */
  async verdictOnHistory(
    git: Git,
    revisions: string,
    isExcluded: (path: BytePath) => boolean,
  ): Promise<Verdict | undefined> {
    const paths = await objectsWithPaths(git, revisions)
    const found = await scanObjects(git, paths.keys(), this.prints)
    if ([...found.values()].some((findings) => findings.holdsJobSecret)) return 'job-secret'
    // A folder may have such a name too, as a Python environment called `.env` has.
    const named = [...paths].flatMap(([oid, path]) => (path && isCredentialWhenAdded(path) ? [oid] : []))
    const types = await describeObjects(git, named)
    for (const [oid, path] of paths) {
      if (path && isExcluded(path)) return 'secret'
      if (!found.has(oid) && types.get(oid)?.type !== 'blob') continue
      const verdict = await this.verdictOn({ path, oid, findings: found.get(oid) })
      if (verdict) return verdict
    }
    return undefined
  }
}

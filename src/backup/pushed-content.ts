import { GitError, linesOf, type Git } from '../git/git.js'
import { readHead } from '../git/layout.js'
import { eachTreeEntry, objectsWithPaths, type TreeEntry } from '../git/listings.js'
import { presentBlobs } from '../git/objects.js'
import type { BytePath } from '../system/fs/byte-path.js'
import { findCommits, type SafeCommits } from './save/commits.js'
import { scanObjects } from './secrets.js'
import { operationCommits } from './survey/own-state.js'

/** Each is a walk through all of history. Past this many, a file is judged by the base commits alone. */
const MAX_HISTORY_SEARCHES = 20

/** What a repository's work was built on. */
export interface PushedBase {
  /** HEAD, and the commits of a half-done merge. */
  tips: string[]
  onRemote: SafeCommits
}

interface BaseFiles {
  blobs: Set<string>
  byPath: Map<BytePath, string[]>
}

/**
 * Tells whether a remote already has a file or a key, which is then no secret of ours. It asks git only
 * once there is a finding, and never the network. What it cannot read, the remote is taken to lack.
 */
export class PushedContent {
  private base?: Promise<PushedBase>
  private files?: Promise<BaseFiles>
  private readonly histories = new Map<BytePath, string[]>()
  private readonly scanned = new Set<string>()
  private readonly shapes = new Set<string>()
  private readonly git: Git

  constructor(
    git: Git,
    private readonly findBase: () => PushedBase | Promise<PushedBase>,
  ) {
    this.git = git.offline.unreplaced
  }

  /** For the work in a worktree. */
  static below(git: Git, gitDir: string, onRemote: () => SafeCommits): PushedContent {
    return new PushedContent(git, async () => {
      const { commit } = await readHead(git, gitDir)
      return { tips: [...(commit ? [commit] : []), ...operationCommits(gitDir)], onRemote: onRemote() }
    })
  }

  /** True for an edit of a pushed file, and for a pushed file that was moved or brought back. */
  async hasFile(path: BytePath, oid: string | undefined): Promise<boolean> {
    const { blobs, byPath } = await this.baseFiles()
    if (byPath.has(path)) return true
    return oid !== undefined && (blobs.has(oid) || (await this.historyOf(path)).includes(oid))
  }

  /** Looks in the file's pushed version, then in the other pushed files, then in the file's history. */
  async hasShapes(path: BytePath | undefined, shapes: Set<string>): Promise<boolean> {
    const { blobs, byPath } = await this.baseFiles()
    const areKnown = (): boolean => [...shapes].every((shape) => this.shapes.has(shape))
    if (path && !areKnown()) await this.learn(byPath.get(path) ?? [])
    if (!areKnown()) await this.learn([...blobs])
    if (path && !areKnown()) await this.learn(await this.historyOf(path))
    return areKnown()
  }

  private async learn(oids: string[]): Promise<void> {
    const fresh = oids.filter((oid) => !this.scanned.has(oid))
    for (const oid of fresh) this.scanned.add(oid)
    await unlessGitFails(async () => {
      const found = await scanObjects(this.git, await presentBlobs(this.git, fresh), [])
      for (const { shapes } of found.values()) for (const shape of shapes) this.shapes.add(shape)
    })
  }

  private pushedBase(): Promise<PushedBase> {
    return (this.base ??= Promise.resolve(this.findBase()))
  }

  private baseFiles(): Promise<BaseFiles> {
    return (this.files ??= this.listBaseFiles())
  }

  private async listBaseFiles(): Promise<BaseFiles> {
    const files: BaseFiles = { blobs: new Set(), byPath: new Map() }
    const add = ({ path, type, oid }: TreeEntry): void => {
      if (type !== 'blob') return
      files.blobs.add(oid)
      files.byPath.set(path, [...(files.byPath.get(path) ?? []), oid])
    }
    await unlessGitFails(async () => {
      const { tips, onRemote } = await this.pushedBase()
      for (const tip of new Set(tips)) {
        const { count, boundary } = await findCommits(this.git, [tip], onRemote)
        for (const commit of count > 0 ? boundary : [tip]) await eachTreeEntry(this.git, ['-r', commit], add)
      }
    })
    return files
  }

  /** The versions of a file on any of the remote's branches. */
  private async historyOf(path: BytePath): Promise<string[]> {
    const versions = this.histories.get(path) ?? []
    if (this.histories.has(path) || this.histories.size >= MAX_HISTORY_SEARCHES || /[\r\n]/.test(path))
      return versions
    this.histories.set(path, versions)
    await unlessGitFails(async () => {
      const { commits, refs } = (await this.pushedBase()).onRemote
      const input = Buffer.from(linesOf([...commits, '--', `:(top,literal)${path}`]), 'latin1')
      const objects = await objectsWithPaths(this.git, input, [
        '--missing=allow-any',
        '--ignore-missing',
        ...refs,
      ])
      for (const [oid, found] of objects) if (found === path) versions.push(oid)
    })
    return versions
  }
}

async function unlessGitFails(work: () => Promise<void>): Promise<void> {
  await work().catch((error: unknown) => {
    if (!(error instanceof GitError)) throw error
  })
}

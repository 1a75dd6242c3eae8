import type { LogLine } from '../../backup/log/logs.js'
import { NO_COMMITS, STASH, type Commits, type GitFile, type SavedRef } from '../../backup/manifest.js'
import type { Capture } from '../../backup/save/capture.js'
import { findCommits, ownHistory } from '../../backup/save/commits.js'
import { listRefs, listStashes, saveRefs, type LocalRef } from '../../backup/save/unpushed-refs.js'
import { linesOf, type Git } from '../../git/git.js'
import type { Head } from '../../git/layout.js'
import { REGULAR } from '../../git/objects.js'
import { commitsInReflog } from '../../git/reflog.js'
import type { Repository } from '../../git/repository.js'
import { bytes, type BytePath } from '../../system/fs/byte-path.js'
import type { Risk } from '../risks.js'
import { readGitFiles } from './git-files.js'

export interface LostRefs {
  gitFiles: GitFile[]
  /** For `common/gitdir.bkl`. */
  lines: LogLine[]
  refs?: SavedRef[]
  commits: Commits
  /** The objects of the stashes that the command made. */
  stashed: Set<string>
}

/** A repository's refs, stashes, reflogs and config as they were before a command. */
export class WatchedRefs {
  private refs: LocalRef[] = []
  private stashes: LocalRef[] = []
  private files = new Map<BytePath, Buffer>()

  constructor(
    private readonly repository: Repository,
    private readonly git: Git,
    private readonly risk: Risk,
  ) {}

  async look(): Promise<void> {
    this.files = await readGitFiles(this.repository, this.git, this.risk)
    ;[this.refs, this.stashes] = await this.list()
  }

  /** The commits that only a branch or a stash holds. */
  async atRisk(head: Head): Promise<Commits> {
    const held = [...this.refs.filter(({ name }) => name.startsWith('refs/heads/')), ...this.stashes]
    const safe = [...(head.commit ? [head.commit] : []), ...this.repository.shallowCommits()]
    const tips = held.map((ref) => ref.commit)
    return findCommits(this.git, tips, { commits: safe, refs: ['--remotes'] })
  }

  async losses(capture: Capture, head: Head): Promise<LostRefs> {
    const { git } = this
    const [refs, stashes] = await this.list()
    const now = new Set([...refs, ...stashes].map(({ name, oid }) => `${oid} ${name}`))
    const names = new Set(refs.map(({ name }) => name))
    // These move all the time, and their reflogs keep the way back.
    const hasOnlyMoved = (name: string): boolean =>
      names.has(name) && (name.startsWith('refs/remotes/') || name === `refs/heads/${head.branch}`)
    const gone = [...this.refs, ...this.stashes].filter(
      ({ name, oid }) => !now.has(`${oid} ${name}`) && !hasOnlyMoved(name),
    )
    const { lastTips, ...files } = await this.lostFiles(capture)
    const commits = await findCommits(git, [...gone.map((ref) => ref.commit), ...lastTips], {
      commits: [...stashes.map((stash) => stash.commit), ...this.repository.shallowCommits()],
      refs: ['--all'],
    })
    const nameless = new Set(
      commits === NO_COMMITS ? [] : await git.lines(['rev-list', '--stdin'], { input: ownHistory(commits) }),
    )
    const lost = gone.filter(
      ({ name, commit }) =>
        name.startsWith('refs/tags/') || (nameless.has(commit) && !name.startsWith('refs/remotes/')),
    )
    return {
      ...files,
      commits,
      refs: lost.length > 0 ? await saveRefs(git, capture.writer, lost) : undefined,
      stashed: await this.objectsOfNew(stashes),
    }
  }

  private async list(): Promise<[refs: LocalRef[], stashes: LocalRef[]]> {
    if (!this.risk.refs) return [[], []]
    const all = await listRefs(this.git)
    const refs = all.filter(({ name }) => name !== STASH)
    return [refs, refs.length < all.length ? await listStashes(this.git) : []]
  }

  private async objectsOfNew(stashes: LocalRef[]): Promise<Set<string>> {
    const known = new Set(this.stashes.map((stash) => stash.commit))
    const made = stashes.filter(({ commit }) => !known.has(commit))
    if (made.length === 0) return new Set()
    const args = ['rev-list', '--objects', '--no-object-names', '--missing=allow-any', '--stdin']
    const input = linesOf(made.flatMap(({ commit }) => [commit, `^${commit}^`]))
    return new Set(await this.git.lines(args, { input, accept: [128] }))
  }

  /** The files that have lost content. Of a reflog's commits, the last is the one that people miss. */
  private async lostFiles(
    capture: Capture,
  ): Promise<Pick<LostRefs, 'gitFiles' | 'lines'> & { lastTips: string[] }> {
    const current = await readGitFiles(this.repository, this.git, this.risk)
    const lost = { gitFiles: [] as GitFile[], lines: [] as LogLine[], lastTips: [] as string[] }
    for (const [file, content] of this.files) {
      const now = current.get(file)
      const isLog = /(^|\/)logs\//.test(file)
      if ((isLog ? now?.subarray(0, content.length) : now)?.equals(content) || content.length === 0) continue
      const saved = await capture.content(content, REGULAR, bytes`.git/${file}`)
      if (!saved) continue
      const replacement = now && (await capture.content(now, REGULAR, bytes`.git/${file}`))
      lost.gitFiles.push({ path: file, oid: saved.oid })
      lost.lines.push({ path: file, oldOid: saved.oid, newOid: replacement?.oid ?? this.repository.zero })
      if (isLog) lost.lastTips.push(...commitsInReflog(content.toString('latin1')).slice(-1))
    }
    return lost
  }
}

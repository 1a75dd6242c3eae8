import fs from 'node:fs'
import path from 'node:path'
import { BACKUP_REF } from '../../backup/anchor.js'
import type { LogLine } from '../../backup/log/logs.js'
import { NO_COMMITS, STASH, type Commits, type GitFile, type SavedRef } from '../../backup/manifest.js'
import type { Capture } from '../../backup/save/capture.js'
import { findCommits, ownHistory } from '../../backup/save/commits.js'
import { commitsInReflog, OWN_CONFIG } from '../../backup/survey/own-state.js'
import { listRefs, listStashes, saveRefs, type LocalRef } from '../../backup/save/refs.js'
import { SPARE_REF } from '../../backup/spare-log.js'
import { linesOf, type Git } from '../../git/git.js'
import type { Head } from '../../git/layout.js'
import { REGULAR } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { toBytePath, type BytePath } from '../../system/byte-path.js'
import { hasCode } from '../../system/errors.js'
import { listFolder } from '../../system/files.js'
import { withSlashes } from '../../system/paths.js'
import { Folder } from '../../system/walk.js'
import type { Risk } from '../risks.js'

export interface LostRefs {
  gitFiles: GitFile[]
  /** For `common/gitdir.bkl`. */
  lines: LogLine[]
  refs?: SavedRef[]
  commits: Commits
  /** The objects of the stashes that the command made. */
  stashed: Set<string>
}

const OUR_LOGS = [`logs/${BACKUP_REF}`, `logs/${SPARE_REF}`]

function readIfThere(file: string | Buffer): Buffer | undefined {
  try {
    return fs.readFileSync(file)
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'EISDIR')) return undefined
    throw error
  }
}

function reflogFiles(folder: Folder): BytePath[] {
  const files: BytePath[] = []
  const linked = listFolder(path.join(folder.root, 'worktrees')).map(
    (id) => `worktrees/${toBytePath(id)}/logs`,
  )
  for (const top of ['logs', ...linked].filter((each) => folder.isRealFolder(each))) {
    try {
      folder.walk(top, (file, stats) => void (stats.isFile() && files.push(file)))
    } catch (error) {
      // Another job is removing its worktree or a branch.
      if (!hasCode(error, 'ENOENT')) throw error
    }
  }
  return files.filter((file) => !OUR_LOGS.includes(file) && !file.endsWith('.lock'))
}

/** A repository's refs, stashes, reflogs and config as they were before a command. */
export class WatchedRefs {
  private refs: LocalRef[] = []
  private stashes: LocalRef[] = []
  private readonly files = new Map<BytePath, Buffer>()

  constructor(
    private readonly repository: Repository,
    private readonly git: Git,
    private readonly risk: Risk,
  ) {}

  async look(): Promise<void> {
    const { commonDir, layout } = this.repository
    const folder = new Folder(commonDir)
    const ownConfig = toBytePath(withSlashes(path.relative(commonDir, path.join(layout.gitDir, OWN_CONFIG))))
    const files = [
      ...(this.risk.refs ? reflogFiles(folder) : []),
      ...(this.risk.config ? ['config', ownConfig] : []),
    ]
    for (const file of files) {
      const content = readIfThere(folder.at(file))
      if (content) this.files.set(file, content)
    }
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
    const folder = new Folder(this.repository.commonDir)
    const lost = { gitFiles: [] as GitFile[], lines: [] as LogLine[], lastTips: [] as string[] }
    for (const [file, content] of this.files) {
      const now = readIfThere(folder.at(file))
      const isLog = /(^|\/)logs\//.test(file)
      if ((isLog ? now?.subarray(0, content.length) : now)?.equals(content) || content.length === 0) continue
      const saved = await capture.content(content, REGULAR, `.git/${file}`)
      if (!saved) continue
      const replacement = now && (await capture.content(now, REGULAR, `.git/${file}`))
      lost.gitFiles.push({ path: file, oid: saved.oid })
      lost.lines.push({ path: file, oldOid: saved.oid, newOid: replacement?.oid ?? this.repository.zero })
      if (isLog) lost.lastTips.push(...commitsInReflog(content.toString('latin1')).slice(-1))
    }
    return lost
  }
}

import fs from 'node:fs'
import path from 'node:path'
import { Config } from '../../git/config.js'
import { GitError, linesOf, type Git } from '../../git/git.js'
import { repositoryAt, type Layout } from '../../git/layout.js'
import { zeroOid } from '../../git/objects.js'
import type { Repository } from '../../git/repository.js'
import { withoutCredentials } from '../../remote/url.js'
import { readCloneLink } from '../../repository/job-repository.js'
import { bytes, fromBytePath, toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { listFolder, removeFile } from '../../system/fs/files.js'
import { mountsBelow } from '../../system/fs/mounts.js'
import { isInside, withSlashes } from '../../system/fs/paths.js'
import { Folder } from '../../system/fs/walk.js'
import type { Commits, LeftOut, NestedRepository, SavedRef, WorktreeState } from '../manifest.js'
import { SecretJudge, type Verdict } from '../secret-judge.js'
import type { Capture } from './capture.js'
import { findNestedCommits, packInput, planPack, type PackPlan } from './nested-history.js'
import { listStashes } from './unpushed-refs.js'
import { Snapshot, type Survey, type Tree, type Trust } from './snapshot.js'

/** Where a restore puts the repository of a submodule that was not checked out. */
const UNUSED_MODULES = '.restored-modules'

/** Submodule repositories below a git folder. */
export function moduleDirs(folder: string): string[] {
  return listFolder(folder)
    .map((name) => path.join(folder, name))
    .flatMap((entry) => (fs.existsSync(path.join(entry, 'HEAD')) ? [entry] : moduleDirs(entry)))
}

/** `filesOnly` saves the working files as plain ones, and leaves the git folder out for that reason. */
type Outcome = NestedRepository | { filesOnly: LeftOut['reason'] | undefined } | undefined

export interface NestedWork {
  path: BytePath
  state: WorktreeState
  stashes: SavedRef[]
  commits: Commits
  /** Without any, a repository that is too large is left out. */
  hasOwnWork: boolean
}

/** The commit that the index has for a submodule. Empty if it has none. */
export function recordedCommit(git: Git, file: BytePath): Promise<string> {
  return git.text(['rev-parse', '--verify', '--quiet', `:0:${fromBytePath(file)}`], { accept: [1, 128] })
}

export function nestedTree<T extends string | undefined>(
  outer: Repository,
  prefix: BytePath,
  gitDir: string,
  workTree: T,
): Tree & { workTree: T } {
  const config = Config.read(outer.git.at(gitDir, workTree ?? gitDir))
  return { gitDir, workTree, config, zero: zeroOid(config.hash), prefix }
}

/** Saves the submodules and untracked repositories within a worktree, each with what it alone holds. */
export class NestedSnapshots {
  /** Other worktrees that lie inside. They are not ours to save or destroy. */
  readonly foreignWorktrees: string[] = []
  private readonly visited = new Set<string>()

  constructor(
    private readonly repository: Repository,
    private readonly capture: Capture,
    private readonly outermost: Tree,
    private readonly trust: Trust,
  ) {}

  async save(outer: Tree, survey: Survey, options: { withUnusedModules: boolean }): Promise<void> {
    if (outer.workTree)
      for (const file of new Set(survey.repositories))
        await this.saveCheckedOut(outer, survey, file, path.join(outer.workTree, fromBytePath(file)))
    if (!options.withUnusedModules) return
    // A submodule that is not checked out still has its commits in the git folder.
    const modules = path.join(outer.gitDir, 'modules')
    for (const gitDir of moduleDirs(modules).filter((candidate) => !this.visited.has(candidate))) {
      await this.saveOne(
        outer,
        survey,
        toBytePath(`${UNUSED_MODULES}/${withSlashes(path.relative(modules, gitDir))}`),
        gitDir,
      )
    }
  }

  private async saveCheckedOut(outer: Tree, survey: Survey, file: BytePath, workTree: string): Promise<void> {
    const layout = repositoryAt(workTree)
    const name = bytes`${outer.prefix}${file}/`
    if (layout && this.isForeign(layout)) this.foreignWorktrees.push(workTree)
    else if (this.capture.policy.excludes(name)) this.capture.leaveOut(name, 'excluded')
    else if (layout) await this.saveOne(outer, survey, file, layout.gitDir, workTree)
    else await this.saveAsPlainFiles(outer, survey, file, 'unreadable')
  }

  isForeign({ gitDir, commonDir }: Layout): boolean {
    // A job's clone has backups of its own.
    if (readCloneLink(commonDir) && gitDir === commonDir) return true
    const diesWithUs = [this.outermost.workTree, this.outermost.gitDir].some(
      (top) => top && isInside(commonDir, top),
    )
    return gitDir !== commonDir && (commonDir === this.repository.commonDir || !diesWithUs)
  }

  private async saveOne(
    outer: Tree,
    survey: Survey,
    file: BytePath,
    gitDir: string,
    workTree?: string,
  ): Promise<void> {
    this.visited.add(gitDir)
    // A damaged repository must not cost the rest of the worktree its backup. It is moved aside, not deleted.
    const outcome = await this.saveRepository(outer, survey, file, gitDir, workTree).catch(
      (error: unknown): Outcome => {
        if (!(error instanceof GitError) || !workTree) throw error
        return { filesOnly: 'unreadable' }
      },
    )
    if (outcome && 'filesOnly' in outcome) await this.saveAsPlainFiles(outer, survey, file, outcome.filesOnly)
    else if (outcome) survey.state.nested.push(outcome)
  }

  private async saveAsPlainFiles(
    outer: Tree,
    { state }: Survey,
    top: BytePath,
    reason: LeftOut['reason'] | undefined,
  ): Promise<void> {
    const folder = outer.workTree === undefined ? undefined : new Folder(outer.workTree, outer.mounts)
    const known = new Set(state.files.map((change) => change.path))
    const files: [BytePath, fs.Stats][] = []
    if (reason && folder?.stat(bytes`${top}/.git`)?.isFile() !== true)
      this.capture.leaveOut(bytes`${outer.prefix}${top}/.git/`, reason)
    if (!folder?.isRealFolder(top)) return
    folder.walk(top, (file, stats) => {
      if (!/\/\.git$/i.test(file))
        return stats.isDirectory() || void (known.has(file) || files.push([file, stats]))
      if (stats.isDirectory() && file !== bytes`${top}/.git`)
        this.capture.leaveOut(bytes`${outer.prefix}${file}/`, 'unreadable')
      return false
    })
    for (const [file, stats] of files) {
      const name = bytes`${outer.prefix}${file}`
      const refusal = this.capture.policy.byName(name, { tracked: false })
      const saved = refusal
        ? this.capture.leaveOut(name, refusal)
        : await this.capture.file(folder.at(file), stats, name)
      if (saved) state.files.push({ path: file, ...saved, oldMode: 0, oldOid: outer.zero })
    }
  }

  private async saveRepository(
    outer: Tree,
    around: Survey,
    file: BytePath,
    gitDir: string,
    workTree?: string,
  ): Promise<Outcome> {
    const mounts = workTree && outer.mounts?.length ? mountsBelow(workTree) : undefined
    const tree = { ...nestedTree(this.repository, bytes`${outer.prefix}${file}/`, gitDir, workTree), mounts }
    const snapshot = new Snapshot(this.repository, this.capture, tree, this.trust)
    const survey = await snapshot.take()
    await snapshot.saveOwnState()
    await snapshot.saveLfVersions()
    await this.save(tree, survey, { withUnusedModules: true })
    const { git, state } = survey
    const isSubmodule = !workTree || around.status?.submodules.includes(file) === true
    const stashes = await listStashes(git)
    const commits = await findNestedCommits(git, gitDir, state, stashes, isSubmodule)
    const hasOwnWork = commits.count + state.files.length + state.index.length + state.nested.length > 0
    if (!hasOwnWork && isSubmodule && (!workTree || state.head === (await recordedCommit(around.git, file))))
      return undefined
    return this.pack(git, tree, { path: file, state, stashes, commits, hasOwnWork })
  }

  /** Completes a repository's state with a pack of all that restoring it needs. */
  async pack(git: Git, { config, workTree, prefix }: Tree, work: NestedWork): Promise<Outcome> {
    const { state, stashes, commits } = work
    // Packing a partial clone would download what it left out.
    if (config.isPartial && commits.count + state.index.length === 0 && workTree)
      return { filesOnly: undefined }

    const plan = await planPack(git, state, stashes, commits)
    const verdict = await this.scan(git, plan, prefix)
    if (verdict === 'job-secret' && this.capture.policy.options.inCi) return { filesOnly: 'secret' }
    const pack = await this.savePack(git, plan, prefix, work.hasOwnWork)
    if (!pack) return undefined
    const remotes = Object.fromEntries(
      config
        .names('remote', 'url')
        .map((name) => [name, withoutCredentials(config.get(`remote.${name}.url`) ?? '')]),
    )
    return {
      ...state,
      path: work.path,
      hash: config.hash,
      pack,
      refs: plan.refs,
      stashes:
        stashes.length > 0
          ? stashes.map(({ name, commit, message }) => ({ name, commit, message }))
          : undefined,
      remotes,
      shallow: plan.shallow,
      commitCount: commits.count,
      holdsSecret: verdict !== undefined,
    }
  }

  /**
   * Looks at exactly what the pack will hold, which can only go into an artifact whole. What its own
   * remote has counts too: those who can read the artifact may have no access to that repository.
   */
  private async scan(git: Git, { shallow, roots }: PackPlan, prefix: BytePath): Promise<Verdict | undefined> {
    const { policy } = this.capture
    const boundary = this.repository.scratchPath()
    fs.writeFileSync(boundary, linesOf(shallow))
    const isExcluded = (file: BytePath): boolean => policy.excludes(bytes`${prefix}${file}`)
    return new SecretJudge(policy.options.secrets)
      .verdictOnHistory(git.with({ env: { GIT_SHALLOW_FILE: boundary } }), linesOf(roots), isExcluded)
      .finally(() => removeFile(boundary))
  }

  private async savePack(
    git: Git,
    plan: PackPlan,
    name: BytePath,
    hasOwnWork: boolean,
  ): Promise<string | undefined> {
    const file = this.repository.scratchPath()
    try {
      const args = ['pack-objects', '--revs', '--stdout', '--quiet', '--delta-base-offset', '--threads=1']
      await git
        .with({ env: { GIT_TERMINAL_PROMPT: '0' } })
        .pipe(args, fs.createWriteStream(file), { input: packInput(plan) })
      const { size } = fs.statSync(file)
      if (!hasOwnWork && size > this.capture.policy.options.maxSize)
        return this.capture.leaveOut(name, 'too-large')
      return await this.capture.writer.addStream(size, fs.createReadStream(file), fromBytePath(name))
    } finally {
      removeFile(file)
    }
  }
}

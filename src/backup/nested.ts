import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { Config } from '../git/config.js'
import { linesOf, type Git } from '../git/git.js'
import { commonDirOf, repositoryAt } from '../git/layout.js'
import { GITLINK, zeroOid } from '../git/objects.js'
import { readRefs } from '../git/refs.js'
import type { Repository } from '../repository/repository.js'
import { fromBytePath, toBytePath, type BytePath } from '../system/byte-path.js'
import { listFolder, readLines, removeFile } from '../system/files.js'
import { isInside, withSlashes } from '../system/paths.js'
import { Folder } from '../system/walk.js'
import type { Capture } from './capture.js'
import { findCommits, operationCommits, privateTips } from './commits.js'
import type { NestedRepository, WorktreeState } from './manifest.js'
import { historyHoldsSecret, scanObjects } from './secrets.js'
import { Snapshot, type Survey, type Tree } from './snapshot.js'

/** Submodule repositories below a git folder, by their name. */
function moduleDirs(folder: string): string[] {
  return listFolder(folder)
    .map((name) => path.join(folder, name))
    .flatMap((entry) => (fs.existsSync(path.join(entry, 'HEAD')) ? [entry] : moduleDirs(entry)))
}

/** Saves the submodules and untracked repositories within a worktree, each with what it alone holds. */
export class NestedSnapshots {
  /** Worktrees of repositories that live elsewhere. They are not ours to save or destroy. */
  readonly foreignWorktrees: string[] = []
  private readonly visited = new Set<string>()

  constructor(
    private readonly repository: Repository,
    private readonly capture: Capture,
    private readonly outermost: Tree,
  ) {}

  async save(outer: Tree, survey: Survey, options: { withUnusedModules: boolean }): Promise<void> {
    const add = (nested: NestedRepository | undefined): void =>
      void (nested && survey.state.nested.push(nested))
    for (const file of survey.repositories) {
      const workTree = path.join(outer.workTree ?? '', fromBytePath(file))
      const layout = repositoryAt(workTree)
      const ownsCommonDir =
        layout &&
        [this.outermost.workTree ?? '', this.outermost.gitDir].some((top) => isInside(layout.commonDir, top))
      if (this.capture.policy.byName(`${outer.prefix}${file}/`, { tracked: true }))
        this.capture.leaveOut(`${outer.prefix}${file}/`, 'excluded')
      else if (!layout) await this.saveAsPlainFiles(outer, survey.state, file)
      else if (layout.gitDir !== layout.commonDir && !ownsCommonDir) this.foreignWorktrees.push(workTree)
      else add(await this.saveRepository(outer, survey, file, layout.gitDir, workTree))
    }
    if (!options.withUnusedModules) return
    // A submodule that is not checked out still has its commits in the git folder.
    const modules = path.join(outer.gitDir, 'modules')
    for (const gitDir of moduleDirs(modules).filter((candidate) => !this.visited.has(candidate))) {
      add(
        await this.saveRepository(
          outer,
          survey,
          toBytePath(withSlashes(path.relative(modules, gitDir))),
          gitDir,
        ),
      )
    }
  }

  /** For a folder whose `.git` leads nowhere. */
  private async saveAsPlainFiles(outer: Tree, state: WorktreeState, top: BytePath): Promise<void> {
    const folder = new Folder(outer.workTree ?? '')
    const files: [BytePath, fs.Stats][] = []
    folder.walk(top, (file, stats) => {
      if (!/\/\.git$/i.test(file)) return stats.isDirectory() || void files.push([file, stats])
      if (stats.isDirectory()) this.capture.leaveOut(`${outer.prefix}${file}/`, 'unreadable')
      return false
    })
    for (const [file, stats] of files) {
      const name = outer.prefix + file
      const reason = this.capture.policy.byName(name, { tracked: false })
      const saved = reason
        ? this.capture.leaveOut(name, reason)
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
  ): Promise<NestedRepository | undefined> {
    this.visited.add(gitDir)
    const config = await Config.read(this.repository.git.at(gitDir, workTree ?? gitDir))
    const hash = config.get('extensions.objectformat') === 'sha256' ? 'sha256' : 'sha1'
    const tree: Tree = { gitDir, workTree, config, zero: zeroOid(hash), prefix: `${outer.prefix}${file}/` }
    const survey = await new Snapshot(this.repository, this.capture, tree).take()
    await this.save(tree, survey, { withUnusedModules: true })
    const { git, state } = survey

    const refs = await readRefs(git, ['refs/heads/', 'refs/stash'])
    const stashes = refs.has('refs/stash')
      ? await git.lines(['rev-list', '--walk-reflogs', 'refs/stash', '--'], { accept: [128] })
      : []
    const tips = [
      ...(state.head ? [state.head] : []),
      ...refs.values(),
      ...stashes,
      ...operationCommits(gitDir),
      ...(await privateTips(git, gitDir)),
    ]
    const cuts = readLines(path.join(commonDirOf(gitDir), 'shallow'))
    const commits = await findCommits(git, tips, {
      commits: cuts,
      refs: ['--remotes', '--glob=refs/worktree-action/*'],
    })
    const hasOwnWork = commits.count + state.files.length + state.index.length + state.nested.length > 0
    const isSubmodule = !workTree || around.status?.submodules.includes(file)
    if (!hasOwnWork && isSubmodule && !(await this.hasMoved(around, file, state.head, workTree)))
      return undefined

    // The commits that its own were built on are saved without their history, as in a shallow clone.
    const isOwn = new Set(
      await git.lines(['rev-list', '--stdin'], {
        input: linesOf([...commits.tips, ...commits.boundary.map((oid) => `^${oid}`)]),
      }),
    )
    const shallow = [
      ...new Set([...commits.boundary, ...(state.head && !isOwn.has(state.head) ? [state.head] : [])]),
    ]
    const staged = state.index
      .filter(({ mode }) => mode !== 0 && mode !== GITLINK)
      .map((change) => change.oid)
    const pack = await this.savePack(
      git,
      linesOf([...shallow.map((oid) => `--shallow ${oid}`), ...commits.tips, ...shallow, ...staged]),
      tree.prefix,
      hasOwnWork,
    )
    if (!pack) return undefined
    const { secrets, inCi } = this.capture.policy.options
    const ownHistory = linesOf([...commits.tips, ...commits.boundary.map((oid) => `^${oid}`)])
    const holdsSecret =
      (await historyHoldsSecret(git, ownHistory, secrets)) ||
      (!inCi && (await scanObjects(git, staged, secrets)).size > 0)
    for (const [name, oid] of await readRefs(git, ['refs/tags/'])) refs.set(name, oid)
    const kept = [...refs].filter(([, oid]) => isOwn.has(oid) || shallow.includes(oid))
    const unnamed = commits.tips.filter((tip) => tip !== state.head && !kept.some(([, oid]) => oid === tip))
    const named = Object.fromEntries([
      ...kept,
      ...unnamed.map((tip): [string, string] => [`refs/restored/${tip}`, tip]),
    ])
    return { ...state, path: file, hash, pack, refs: named, shallow, commitCount: commits.count, holdsSecret }
  }

  /** True for a submodule that is not at the commit which the index records. */
  private async hasMoved(
    around: Survey,
    file: BytePath,
    head: string | undefined,
    workTree?: string,
  ): Promise<boolean> {
    return (
      workTree !== undefined &&
      head !==
        (await around.git.text(['rev-parse', '--verify', '--quiet', `:0:${fromBytePath(file)}`], {
          accept: [1, 128],
        }))
    )
  }

  private async savePack(
    git: Git,
    revisions: string,
    name: BytePath,
    hasOwnWork: boolean,
  ): Promise<string | undefined> {
    const file = this.repository.scratchPath()
    try {
      const child = git.start([
        'pack-objects',
        '--revs',
        '--stdout',
        '--quiet',
        '--delta-base-offset',
        '--threads=1',
      ])
      child.stdin.end(revisions)
      await Promise.all([pipeline(child.stdout, fs.createWriteStream(file)), child.done])
      const { size } = fs.statSync(file)
      if (!hasOwnWork && size > this.capture.policy.options.maxSize)
        return this.capture.leaveOut(name, 'too-large')
      return await this.capture.writer.addStream(size, fs.createReadStream(file), fromBytePath(name))
    } finally {
      removeFile(file)
    }
  }
}

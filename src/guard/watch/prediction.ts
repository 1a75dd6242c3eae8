import fs from 'node:fs'
import path from 'node:path'
import type { Look, Tree } from '../../backup/save/snapshot.js'
import { filesInTheWay } from '../../backup/survey/hidden-changes.js'
import { operationCommits } from '../../backup/survey/own-state.js'
import { linesOf, type Git } from '../../git/git.js'
import { filesHolding } from '../../git/operation-files.js'
import { isOid } from '../../git/objects.js'
import { readRefs } from '../../git/refs.js'
import {
  asBytePath,
  cUnquote,
  fromBytePath,
  toBytePath,
  withoutSlash,
  type BytePath,
} from '../../system/fs/byte-path.js'
import { readLines } from '../../system/fs/files.js'
import { isInside, realPath, withSlashes } from '../../system/fs/paths.js'
import { cores, mapInParallel } from '../../system/process/concurrency.js'
import { mapOptions, operands, optionsIn, splitAtDashes } from '../git-arguments.js'
import { ask, type Invocation, type Watched } from '../invocation.js'

/*
 * Ignored folders and whole repositories are too large to save before every command. This guesses
 * which of them a command may destroy. Guessing too many costs only time, and no guess may fail.
 */

const MAX_GUESSES = 24

/** Commands take these when no argument names a commit. */
const IMPLIED = ['ORIG_HEAD', '@{upstream}', 'refs/stash']

/** These check out, or undo, one commit after another. */
const REPLAYING = ['rebase', 'cherry-pick', 'revert', 'bisect']

/** For other commands `--` may only end the options, as in `git merge -- dev`. */
const PATHS_AFTER_DASHES = ['checkout', 'restore', 'reset', 'rm', 'mv', 'clean']

const TO_DO_LISTS = [...filesHolding('steps'), 'sequencer/head']

/** The most that `git stash` asks of `git clean`. Older gits take `clean.requireForce=false` for a second `--force`. */
const CLEANING_OF_STASH = ['--force', '-d', '-x', ':/']

/** Every word that may be a revision or a path: operands, and values that are attached to options. */
function wordsOf(args: string[]): string[] {
  const attached = optionsIn(args).flatMap((arg) => /^(?:--[^=]+=|-[a-zA-Z])(.+)/s.exec(arg)?.[1] ?? [])
  return [...attached, ...operands(args)]
}

function revisionsIn({ command, args }: Invocation): string[] {
  return wordsOf(PATHS_AFTER_DASHES.includes(command) ? splitAtDashes(args)[0] : args).flatMap((word) => {
    if (word === '-') return '@{-1}'
    return command === 'stash' && /^\d+$/.test(word) ? `stash@{${word}}` : word
  })
}

/** Object ids, with a `^` before the start of a range. Git stops at the first word that is no revision, so each is asked alone. */
async function resolve(git: Git, names: string[]): Promise<string[]> {
  const revisions = await mapInParallel(names, cores * 2, (name) =>
    isOid(name)
      ? Promise.resolve([name])
      : git.lines(['rev-parse', '--revs-only', '--end-of-options', name], { accept: [1, 128] }),
  )
  return [...new Set(revisions.flat())].filter((line) => isOid(line.replace(/^\^/, '')))
}

/** `git checkout dev` may mean a remote's `dev`. */
async function remoteBranches(git: Git, names: string[]): Promise<string[]> {
  const patterns = names.map((name) => `refs/remotes/*/${name}`)
  return names.length > 0 ? [...(await readRefs(git, patterns)).values()].slice(0, MAX_GUESSES) : []
}

/** The paths that are added or deleted on the way from one of these commits to another. */
async function pathsOnTheWay(git: Git, commits: string[]): Promise<BytePath[]> {
  const paths = new Set<BytePath>()
  const [fork] = await git.lines(['merge-base', '--octopus', ...commits.slice(0, 500)], { accept: [1, 128] })
  const args = ['log', '-m', '-z', '--format=', '--name-only', '--no-renames', '--diff-filter=ADT', '--root']
  const input = linesOf([...commits, ...(fork ? [`${fork}^!`] : [])])
  await git.each(
    [...args, '--no-show-signature', '--ignore-missing', '--stdin'],
    '\0',
    (file) => paths.add(file),
    {
      input,
    },
  )
  return [...paths]
}

async function orNothing<T>(guess: Promise<Iterable<T>>): Promise<T[]> {
  return [...(await guess.catch(() => []))]
}

/** The commits that a command may check out in one repository. */
interface Candidates {
  /** Those that it names, or else those that it implies. */
  likely: string[]
  all: string[]
}

export class Prediction {
  private readonly candidates = new Map<Tree, Candidates>()
  private dryRun?: Promise<BytePath[]>

  constructor(
    private readonly watched: Watched,
    private readonly top: string,
  ) {}

  /** The files and repositories that the command may overwrite. `recorded` are more commits that it may check out. */
  async inTheWay(tree: Tree, look: Look, recorded: string[]): Promise<Set<BytePath>> {
    return new Set(await orNothing(this.guess(tree, look, recorded)))
  }

  /** What a submodule is at in each commit that the command may check out around it. */
  async submoduleCommits(tree: Tree, git: Git, recorded: string[], folder: BytePath): Promise<string[]> {
    const { all } = await this.commitsIn(tree, git.offline, recorded)
    const entries = all.map((commit) => `${commit}:${fromBytePath(folder)}`)
    return orNothing(resolve(git.offline, entries))
  }

  private async commitsIn(tree: Tree, git: Git, recorded: string[]): Promise<Candidates> {
    const known = this.candidates.get(tree)
    if (known) return known
    const words = revisionsIn(this.watched.invocation)
    const names = [...words.slice(0, MAX_GUESSES), ...words.slice(MAX_GUESSES).filter(isOid)]
    const revisions = await orNothing(resolve(git, [...names, ...recorded, ...operationCommits(tree.gitDir)]))
    const named = revisions.map((oid) => oid.replace(/^\^/, ''))
    const implied = await orNothing(resolve(git, IMPLIED))
    const remote = await orNothing(remoteBranches(git, names.slice(0, MAX_GUESSES)))
    const found = {
      likely: named.length > 0 ? named : implied,
      all: [...new Set([...named, ...implied, ...remote])].slice(0, MAX_GUESSES * 2),
    }
    this.candidates.set(tree, found)
    return found
  }

  private async guess(
    tree: Tree,
    { git: online, folder, head, status }: Look,
    recorded: string[],
  ): Promise<BytePath[]> {
    const git = online.offline
    const { invocation, mailed } = this.watched
    const { likely, all: commits } = await this.commitsIn(tree, git, recorded)
    const pending = TO_DO_LISTS.flatMap((file) => readLines(path.join(tree.gitDir, file))).flatMap(
      (line) => /^(?:\w+ (?:-[cC] )?)?([0-9a-f]{7,})\b/.exec(line)?.[1] ?? [],
    )
    const route = [...likely, ...pending, ...(head ? [head] : [])]
    const paths = [
      ...[...status.suspects].filter(([, { tracked }]) => tracked).map(([file]) => file),
      ...status.index.map((change) => change.path),
      ...this.namedFiles(folder.root).filter((file) => !folder.isRealFolder(file)),
      ...(REPLAYING.includes(invocation.command) ? await orNothing(pathsOnTheWay(git, route)) : []),
      ...(mailed ? await orNothing(mailed()) : []),
    ]
    const guesses = [{ commits: [], paths }, ...commits.map((commit) => ({ commits: [commit] }))]
    const found = await mapInParallel(guesses, cores, (incoming) =>
      orNothing(filesInTheWay(git, folder, head, incoming)),
    )
    return found.flat()
  }

  /** The files and folders that `git clean` would delete, from the top of the outermost worktree. */
  cleaned(): Promise<BytePath[]> {
    const { command, args } = this.watched.invocation
    const ofStash = command === 'stash' ? CLEANING_OF_STASH : undefined
    const cleaning = command === 'clean' ? args : ofStash
    return (this.dryRun ??= cleaning ? orNothing(this.askClean(cleaning)) : Promise.resolve([]))
  }

  private async askClean(cleaning: string[]): Promise<BytePath[]> {
    // A dry run lists nothing when quiet, and asks when interactive.
    const audible = (arg: string): string[] => {
      if (/^--(q|i|no-d)/.test(arg)) return []
      const rest = arg.replace(/^-[^-e]+(?=e|$)/, (letters) => letters.replace(/[qi]/g, ''))
      return rest === '-' ? [] : [rest]
    }
    const args = ['-c', 'core.quotePath=true', 'clean', '--dry-run', ...mapOptions(cleaning, audible)]
    const here = toBytePath(withSlashes(path.relative(this.top, this.watched.cwd)))
    return [...(await ask(this.watched.invocation, args)).matchAll(/^Would remove (.*)$/gm)].map(
      ([, name = '']) => withoutSlash(asBytePath(path.posix.join(here, cUnquote(name) ?? name))),
    )
  }

  /** Each word as a path in `workTree`, and as a name in the folder that the last word names. */
  private namedFiles(workTree: string): BytePath[] {
    const words = wordsOf(this.watched.invocation.args)
    const target = words.at(-1)
    if (target === undefined) return []
    return words
      .flatMap((word) => [word, path.join(target, path.basename(word))])
      .map((word) => path.resolve(this.watched.cwd, word))
      .filter((file) => fs.existsSync(file))
      .map((file) =>
        isInside(file, workTree) ? file : path.join(realPath(path.dirname(file)), path.basename(file)),
      )
      .filter((file) => isInside(file, workTree))
      .map((file) => toBytePath(withSlashes(path.relative(workTree, file))))
  }
}

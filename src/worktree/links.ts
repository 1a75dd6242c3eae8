import path from 'node:path'
import { gitIsAtLeast } from '../git/git.js'
import type { Repository } from '../git/repository.js'
import { badInput } from '../system/errors.js'
import { readText, writeAtomically } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'

/* The two files by which a linked worktree and its gitdir name each other. */

const RELATIVE_SINCE = '2.48'

export function gitFileText(gitDir: string): string {
  return `gitdir: ${withSlashes(gitDir)}\n`
}

/** The content of the worktree's `.git`, and of its gitdir's `gitdir` file. */
export function linkTexts(
  gitDir: string,
  folder: string,
  relative: boolean,
): { gitFile: string; gitdir: string } {
  const from = (start: string, target: string): string => (relative ? path.relative(start, target) : target)
  return {
    gitFile: gitFileText(from(folder, gitDir)),
    gitdir: `${withSlashes(from(gitDir, path.join(folder, '.git')))}\n`,
  }
}

export function writeLinks(gitDir: string, folder: string, relative: boolean): void {
  const { gitFile, gitdir } = linkTexts(gitDir, folder, relative)
  // Git for Windows hides the file, and a hidden file cannot be opened for overwriting.
  if (readText(path.join(folder, '.git')) !== gitFile) writeAtomically(path.join(folder, '.git'), gitFile)
  writeAtomically(path.join(gitDir, 'gitdir'), gitdir)
}

export function hasRelativeLink(gitDir: string): boolean {
  const link = readText(path.join(gitDir, 'gitdir'))
  return Boolean(link) && !path.isAbsolute(link ?? '')
}

/** Older git takes a worktree with a relative link for deleted, and cannot open the repository. */
export function checkRelativePaths(asked: boolean | undefined): void {
  if (asked && !gitIsAtLeast(RELATIVE_SINCE))
    throw badInput('relative-paths', `it needs git ${RELATIVE_SINCE} or newer. Upgrade git, or leave it out.`)
}

/** What the input says, or else the config. Undefined where neither does. It readies the repository for relative links. */
export async function chooseRelative(
  repository: Repository,
  asked: boolean | undefined,
): Promise<boolean | undefined> {
  const { config } = repository
  const isConfigured = config.get('worktree.userelativepaths') !== undefined && gitIsAtLeast(RELATIVE_SINCE)
  const relative = asked ?? (isConfigured ? config.isTrue('worktree.userelativepaths') : undefined)
  if (relative)
    await repository.configure({
      'core.repositoryformatversion': '1',
      'extensions.relativeWorktrees': 'true',
    })
  return relative
}

import fs from 'node:fs'
import path from 'node:path'
import { describeTree, exists, read, type Sandbox } from '../../__tests__/support/index.js'

/** Settings whose values name one job's files, and the rewrites that only one of the actions adds. */
const NOT_COMPARED = /^includeif\.|^url\..*\.insteadof=ssh:/

function lookAtRepository(box: Sandbox, folder: string, name: string): string[] {
  const git = (...args: string[]): string[] =>
    box
      .git(folder, ...args)
      .split('\n')
      .filter(Boolean)
  const [gitDir = '', ...head] = git(
    'rev-parse',
    '--absolute-git-dir',
    'HEAD',
    '--symbolic-full-name',
    'HEAD',
  )
  const facts = {
    gitdir: [path.relative(folder, gitDir)],
    HEAD: head,
    ref: git('for-each-ref', '--format=%(refname) %(objectname) %(symref)'),
    // With --objects, this also fails if one is missing.
    reaches: git('rev-list', '--all', 'HEAD', name === '.' ? '--parents' : '--objects'),
    shallow: exists(gitDir, 'shallow') ? read(gitDir, 'shallow').split('\n').filter(Boolean) : [],
    config: git('config', '--local', '--list').filter((line) => !NOT_COMPARED.test(line)),
  }
  return Object.entries(facts).flatMap(([kind, lines]) => lines.map((line) => `${name}: ${kind} ${line}`))
}

/** What a later step can see of a workspace, as lines that do not depend on where it is. */
export function look(box: Sandbox, workspace: string): string[] {
  const repositories = fs
    .readdirSync(workspace, { recursive: true, encoding: 'utf8' })
    .filter((file) => path.basename(file) === '.git')
    .map((file) => path.dirname(file))
  return [
    ...Object.entries(describeTree(workspace)).map(([file, content]) => `file ${file} ${content}`),
    ...box
      .git(workspace, 'status', '--porcelain')
      .split('\n')
      .map((line) => `status ${line}`),
    ...repositories.flatMap((name) => lookAtRepository(box, path.join(workspace, name), name)),
  ]
}

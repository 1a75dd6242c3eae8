import { afterEach, beforeEach, expect, test } from '@jest/globals'
import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import {
  backupHomeOf,
  canSwitchUser,
  createWorld,
  projectRoot,
  succeeded,
  type Job,
  type World,
} from './support/index.js'

export * from './support/index.js'

/** A fresh world for each test of the file. */
export let w: World

export function useWorld(options = {}) {
  beforeEach(async () => void (w = await createWorld(options)))
  afterEach(() => w.dispose())
}

/** A test that runs only where `condition` holds. `npm test` says at its start what is missing. */
export const testIf = (condition: boolean) => (condition ? test : test.skip)
export const isWindows = process.platform === 'win32'
export const onPosix = testIf(!isWindows)
export const onLinux = testIf(process.platform === 'linux')
export const asRoot = testIf(canSwitchUser)

export const git = (cwd: string, ...args: string[]) => w.box.git(cwd, ...args)

/** Runs a step that must succeed, and adds its `paths` output. */
export async function step(job: Job, inputs = {}, options = {}) {
  const result = succeeded(await job.uses(inputs, options))
  return { ...result, path: result.outputs.path, paths: JSON.parse(result.outputs.paths ?? '{}') }
}

/** Runs a step that must fail with one error and no stack trace, and returns that error. */
export async function refusal(job: Job, inputs = {}, options = {}) {
  const result = await job.uses(inputs, options)
  expect(result.log).not.toContain('Unexpected error')
  expect({ code: result.code, errors: result.errors.length }).toEqual({ code: 1, errors: 1 })
  return result.errors[0]
}

/** Ends a job whose post steps must pass without a warning. Returns the last one to run. */
export async function finish(job: Job, options = {}) {
  const posts = (await job.finish(options)).map(succeeded)
  expect(posts.flatMap((post) => post.warnings)).toEqual([])
  return posts.at(-1)
}

/** A clone whose origin is on this disk, so the command line needs no token. */
export function localClone(options = {}) {
  const clone = w.remote.clone(undefined, options)
  git(clone, 'remote', 'set-url', 'origin', w.remote.dir)
  return clone
}

/** Runs the command line, which must succeed, and returns its outputs. */
export async function cli(cwd: string, ...args: string[]) {
  return succeeded(await w.cli(cwd, [...args, '--json'])).json()
}

export async function backupLog(cwd: string, ...args: string[]) {
  return succeeded(await w.backupLog(cwd, args)).stdout
}

export async function backups(cwd: string) {
  return JSON.parse(await backupLog(cwd, 'list', '--json'))
}

export const commonDirOf = (worktree: string) =>
  path.resolve(worktree, git(worktree, 'rev-parse', '--git-common-dir'))
export const homeOf = (worktree: string) => backupHomeOf(w.box, worktree)
export const adminDirOf = (worktree: string) => path.resolve(git(worktree, 'rev-parse', '--absolute-git-dir'))

export function registeredPaths(repository: string) {
  const lines = git(repository, 'worktree', 'list', '--porcelain').split('\n')
  return lines
    .filter((line) => line.startsWith('worktree '))
    .slice(1)
    .map((line) => path.resolve(line.slice(9)))
}

/** True if a backup holds a file with exactly this content. */
export function isBackedUp(folder: string, content: string | Buffer) {
  const repository = homeOf(folder)
  const oid = w.box.gitBytes(repository, ['hash-object', '--stdin'], content).toString().trim()
  const anchors = git(
    repository,
    'log',
    '-g',
    '--format=%H',
    '--ignore-missing',
    'refs/worktree-action/backups',
    '--',
  )
  return anchors !== '' && git(repository, 'rev-list', '--objects', ...anchors.split('\n')).includes(oid)
}

export function expectCleanFsck(repository: string) {
  expect(git(repository, 'fsck', '--no-dangling', '--no-progress')).toBe('')
}

export function filesBelow(folder: string) {
  const entries = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  return entries.map((entry) => path.join(folder, entry)).filter((file) => fs.lstatSync(file).isFile())
}

/** Changes a worktree's ownership record, to stand in for time passing or another container. */
export function editOwner(adminDir: string, change) {
  const file = path.join(adminDir, 'worktree-action.json')
  const owner = JSON.parse(fs.readFileSync(file, 'utf8'))
  change(owner)
  fs.writeFileSync(file, JSON.stringify(owner))
}

export function backdate(file: string, seconds: number) {
  const then = new Date(Date.now() - seconds * 1000)
  fs.utimesSync(file, then, then)
}

/** An identity for the git commands of a job's steps. */
export const IDENTITY = {
  GIT_AUTHOR_NAME: 'A',
  GIT_AUTHOR_EMAIL: 'a@example.com',
  GIT_COMMITTER_NAME: 'A',
  GIT_COMMITTER_EMAIL: 'a@example.com',
  GIT_TERMINAL_PROMPT: '0',
}

/** Runs a script that must succeed, and returns what it printed. */
export async function sh(job: Job, script: string, cwd = '.') {
  return succeeded(await job.run(script, cwd)).stdout.trim()
}

export const checkoutAction = { actionDir: path.join(projectRoot, 'checkout') }

/** A file too large for its objects to be packed for each job, so that they are linked. */
export const largeFile = (seed = '') =>
  createHash('shake256', { outputLength: 1_200_000 }).update(seed).digest()

import { expect, test } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import path from 'node:path'
import { lose, paste, underGuard, waysBack } from '../backup/way-back.js'
import {
  exists,
  git,
  isBackedUp,
  localClone,
  onPosix,
  productNode,
  projectRoot,
  read,
  startCli,
  succeeded,
  testIf,
  useWorld,
  w,
  until,
  write,
} from '../fixtures.js'

useWorld()

const ENTRY = path.join(projectRoot, 'bin', 'worktree-action.js')

onPosix('the program gets its words, input and folder, and its exit code is passed on', async () => {
  const folder = w.box.folder('there')
  const words = ['sh', '-c', 'cat; echo "$1|$2"; pwd -P; exit 7', 'sh', 'two words', '--help']
  const result = await w.cli('.', ['-C', folder, 'guard', '--', ...words], { stdin: 'typed\n' })
  expect([result.code, result.stdout, result.stderr]).toEqual([7, `typed\ntwo words|--help\n${folder}\n`, ''])
})

onPosix.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR1'])('%s reaches the program', async (signal) => {
  const script = `trap 'exit 9' ${signal.slice(3)}; : >ready; while :; do sleep 0.05; done`
  const running = startCli(w.box, ['guard', '--', 'sh', '-c', script], { cwd: w.box.root })
  await until(() => exists(w.box.root, 'ready'))
  running.child.kill(signal)
  expect((await running.done).code).toBe(9)
})

onPosix('it ends by the signal that ended the program', async () => {
  expect((await underGuard('.', 'kill -TERM $$')).signal).toBe('SIGTERM')
})

test.each([
  [[], 2, 'needs a program'],
  [['--'], 2, 'needs a program'],
  [['--json', '--', 'sh'], 2, 'takes no flags'],
  [['--', 'no-such-program'], 127, "There is no program 'no-such-program'"],
  [['--', 'git status'], 127, "sh -c 'git status'"],
])('guard %j is refused', async (words, code, message) => {
  const result = await w.cli('.', ['guard', ...words])
  expect([result.code, result.stderr]).toEqual([code, expect.stringContaining(message)])
})

onPosix('the printed line works from anywhere, whatever the folder is called', async () => {
  const folder = w.box.path("it's $HOME")
  git(localClone(), 'worktree', 'add', '--detach', folder)
  write(folder, { 'README.md': 'lost\n' })
  succeeded(await paste(await lose(path.join(folder, 'src'), 'git reset --hard')))
  expect(read(folder, 'README.md')).toBe('lost\n')
})

onPosix('a removed worktree comes back where it was, on its branch', async () => {
  const clone = localClone()
  const folder = w.box.path('fix')
  git(clone, 'worktree', 'add', folder)
  write(folder, { 'new.txt': 'lost\n' })
  expect(waysBack((await underGuard(clone, 'git worktree remove fix')).log)).toEqual([])
  succeeded(await paste(await lose(clone, 'git worktree remove --force fix')))
  expect([read(folder, 'new.txt'), git(folder, 'branch', '--show-current')]).toEqual(['lost\n', 'fix'])
})

onPosix('commits that a reset drops come back by the printed line', async () => {
  const clone = localClone()
  git(clone, 'commit', '--allow-empty', '-m', 'Dropped')
  const dropped = git(clone, 'rev-parse', 'HEAD')
  succeeded(await paste(await lose(clone, 'git reset --hard HEAD~1')))
  expect(git(clone, 'rev-parse', 'main')).toBe(dropped)
})

onPosix('everyday commands that lose nothing print no line', async () => {
  const script = `echo 1 >f; git add f; echo 2 >f; git add f; git reset -q; git add f; git commit -qm F
    git branch merged; git branch -qd merged; echo 3 >f; git stash -q; git stash pop -q; git checkout -qb other`
  expect(succeeded(await underGuard(localClone(), `set -e; ${script}`)).stderr).toBe('')
})

onPosix('a program that outlives the guard, as an editor does, is still guarded', async () => {
  const clone = localClone()
  const { stdout: PATH } = succeeded(await underGuard(clone, 'printf %s "$PATH"'))
  write(clone, { 'README.md': 'lost\n' })
  succeeded(await w.box.exec('sh', ['-c', 'git reset --hard'], { cwd: clone, env: { PATH } }))
  expect(isBackedUp(clone, 'lost\n')).toBe(true)
})

onPosix('a guard inside a guard saves once', async () => {
  const clone = localClone()
  write(clone, { 'README.md': 'lost\n' })
  await lose(clone, `'${productNode}' '${ENTRY}' guard git reset --hard`)
})

const hasScript = process.platform === 'linux' && spawnSync('script', ['--version']).status === 0

testIf(hasScript)('a single guarded command prints the line on a terminal, and not to a script', async () => {
  const clone = localClone()
  const command = `'${productNode}' '${ENTRY}' git reset --hard`
  write(clone, { 'README.md': 'first\n' })
  expect(succeeded(await w.box.exec('sh', ['-c', command], { cwd: clone })).stderr).toBe('')
  write(clone, { 'README.md': 'second\n' })
  const { stdout } = succeeded(await w.box.exec('script', ['-qec', command, '/dev/null'], { cwd: clone }))
  expect(stdout).toMatch(/The guard saved README\.md\. To get it back: .* restore \w{12} \./)
})

test('the help of each command fits a screen, and has the other flags on request', async () => {
  const { stdout: general } = succeeded(await w.cli('.', ['--help']))
  const commands = [...general.matchAll(/^ {2}([a-z]+) {2,}/gm)].map(([, command]) => command)
  expect(commands).toEqual(expect.arrayContaining(['add', 'guard']))
  for (const command of commands.filter((name) => name !== 'completion')) {
    const lines = succeeded(await w.cli('.', ['help', command])).stdout.split('\n')
    expect([command, lines.length <= 45]).toEqual([command, true])
  }
  expect((await w.cli('.', ['add', '--help'])).stdout).not.toMatch(/--store|--gather|--newest/)
  expect((await w.cli('.', ['add', '--help', '--all'])).stdout).toContain('--store')
})

import assert from 'node:assert/strict'
import { execFileSync, spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { exists, projectRoot, succeeded, withWorld, write } from '../__tests__/support/index.js'

/* Installs the project as users do, outside the checkout, and uses each copy. */

const npm = (cwd: string, ...args: string[]): string =>
  execFileSync('npm', [...args, '--silent', '--no-audit', '--no-fund', '--prefer-offline'], {
    cwd,
    encoding: 'utf8',
  }).trim()

await withWorld({}, async (world) => {
  const { box, remote } = world
  const source = box.folder('export')
  box.git(projectRoot, 'checkout-index', '--all', `--prefix=${source}/`)

  const job = world.job()
  const made = succeeded(await job.uses({ ref: 'main\ndev', guard: 'true' }, { actionDir: source }))
  succeeded(await job.run('echo edit > README.md; git reset --hard', made.output('path')))
  const [post] = (await job.finish()).map(succeeded)
  assert.ok(
    !exists(source, 'node_modules') &&
      post?.summary.includes('git reset') &&
      world.artifacts.uploaded.length === 1,
  )
  console.log('The action runs from a plain export')

  const tarball = box.path(npm(source, 'pack', '--pack-destination', box.root))
  box.git(source, 'init')
  box.git(source, 'add', '.')
  box.git(source, 'commit', '-m', 'Export')
  for (const [kind, spec] of Object.entries({
    'npm pack': tarball,
    'a git URL': `git+${pathToFileURL(source).href}`,
  })) {
    const prefix = box.folder(box.unique('prefix'))
    const flags = ['--global', '--no-audit', '--no-fund', '--no-update-notifier', '--prefix', prefix]
    const { status, stderr } = spawnSync('npm', ['install', ...flags, '--allow-git=all', spec], {
      cwd: box.root,
      encoding: 'utf8',
    })
    assert.deepEqual(
      [status, stderr.match(/^npm warn (?!skipping integrity|Unknown cli config "--allow-git").*/gim)],
      [0, null],
    )
    const sizes = fs
      .readdirSync(prefix, { recursive: true, encoding: 'utf8' })
      .map((file) => fs.lstatSync(path.join(prefix, file)).size)
    const megabytes = sizes.reduce((sum, size) => sum + size, 0) / 1e6
    assert.ok(megabytes < 10, `The installation takes ${megabytes} MB`)
    const clone = remote.clone()
    const env = {
      PATH: `${path.join(prefix, 'bin')}${path.delimiter}${process.env.PATH}`,
      WORKTREE_ACTION_TOKEN: world.forge.token,
      GITHUB_SERVER_URL: world.forge.url,
    }
    const run = async (program: string, ...args: string[]): Promise<string> =>
      succeeded(await box.exec(program, args, { cwd: clone, env })).stdout
    await run('worktree-action', 'create', 'dev')
    write(`${clone}.worktrees`, { 'dev/dev.txt': 'edited\n' })
    await run('worktree-action', 'remove', '-f', 'dev')
    assert.match(await run('git', 'backup-log', '--worktree=dev', 'log'), /\+edited/)
    fs.rmSync(prefix, { recursive: true })
    console.log(`Both programs work when installed from ${kind}, in ${megabytes.toFixed(1)} MB`)
  }

  // The job summary's restore command has this form.
  const cache = box.folder('npx')
  const version = execFileSync(
    'npx',
    ['--yes', '--allow-git=all', '--cache', cache, `git+${pathToFileURL(source).href}#HEAD`, '--version'],
    { cwd: box.root, encoding: 'utf8', stdio: 'pipe' },
  )
  assert.match(version, /^worktree-action \d/)
  console.log('npx runs it from a git URL')
})

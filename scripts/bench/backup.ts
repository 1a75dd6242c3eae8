import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { parseArgs } from 'node:util'
import {
  median,
  productNode,
  projectRoot,
  read,
  succeeded,
  wholeNumber,
  withWorld,
  write,
  type World,
} from '../../__tests__/support/index.js'
import { describeMachine, megabytes, seconds, table, type Row } from './markdown.js'
import { MEMORY_PROBE } from './measure.js'

/* Backing up many changed files, and reading a long log. Times include the start of Node. */

interface Cost {
  seconds: number
  peak: number
}

const count = (n: number): string => n.toLocaleString('en')

async function timed(work: () => unknown): Promise<number> {
  const started = performance.now()
  await work()
  return (performance.now() - started) / 1000
}

/** Runs one of our programs as in CI, where content is scanned for secrets. Its output is thrown away. */
async function run({ box }: World, cwd: string, bin: string, args: string[]): Promise<Cost> {
  const probe = box.unique('probe')
  write(probe, { 'memory.mjs': MEMORY_PROBE })
  const command = [
    productNode,
    `--import=${pathToFileURL(path.join(probe, 'memory.mjs')).href}`,
    path.join(projectRoot, 'bin', `${bin}.js`),
    ...args,
  ]
  const elapsed = await timed(async () =>
    succeeded(
      await box.exec('sh', ['-c', '"$@" >/dev/null', 'sh', ...command], { cwd, env: { CI: 'true' } }),
    ),
  )
  return { seconds: elapsed, peak: Number(read(probe, 'peaks')) * 1024 }
}

/** Files of about 2 kB. Every version differs in its first line. */
function writeFiles(folder: string, files: number, version: string): void {
  for (let n = 0; n < files; n++) {
    const noise = createHash('shake256', { outputLength: 360 }).update(String(n)).digest('hex')
    const file = path.join(folder, `module-${Math.floor(n / 100)}`, `file-${n}.txt`)
    if (n % 100 === 0) fs.mkdirSync(path.dirname(file), { recursive: true })
    fs.writeFileSync(
      file,
      `// ${version}\n${noise.replace(/.{18}/g, (word) => `export const value = compute('${word}')\n`)}`,
    )
  }
}

async function changedFiles(world: World, files: number, runs: number): Promise<Row[]> {
  const { box } = world
  const folder = box.unique('repository')
  box.git('.', 'init', folder)
  writeFiles(folder, files, 'start')
  box.git(folder, 'add', '-A')
  box.git(folder, 'commit', '-qm', 'Start')
  box.git(folder, 'repack', '-adq')
  const samples = { plain: [] as Cost[], reported: [] as Cost[], add: [] as number[] }
  for (let round = 0; round < runs; round++) {
    writeFiles(folder, files, `backup ${round}`)
    samples.plain.push(await run(world, folder, 'worktree-action', ['backup', '.', '-q']))
    writeFiles(folder, files, `report ${round}`)
    samples.reported.push(
      await run(world, folder, 'worktree-action', ['backup', '.', '--out', box.unique('artifact')]),
    )
    writeFiles(folder, files, `add ${round}`)
    samples.add.push(await timed(() => box.git(folder, 'add', '-A')))
    box.git(folder, 'reset', '-q')
  }
  const add = median(samples.add)
  const row = (title: string, costs: Cost[]): Row => {
    const time = median(costs.map((cost) => cost.seconds))
    return [
      `${title} ${count(files)} changed files`,
      seconds(time),
      `${(time / add).toFixed(2)}x of ${seconds(add)}`,
      megabytes(Math.max(...costs.map((cost) => cost.peak))),
    ]
  }
  return [
    row('Back up', samples.plain),
    row('Back up, count lines and write the artifact for', samples.reported),
  ]
}

async function longLog(world: World, lines: number): Promise<Row[]> {
  const clone = world.remote.clone()
  const [one, two] = ['main:README.md', 'origin/dev:README.md'].map((name) =>
    world.box.git(clone, 'rev-parse', name),
  )
  const start = Math.floor(Date.now() / 1000) - lines / 10
  for (let done = 0; done < lines; done += 10_000) {
    const line = (n: number): string =>
      `${one} ${two} A <a@example.com> ${start + Math.floor(n / 10)} +0000\tsrc/file-${n % 5000}.txt\n`
    fs.appendFileSync(
      path.join(clone, '.git', 'worktree.bkl'),
      Array.from({ length: 10_000 }, (_, n) => line(done + n)).join(''),
    )
  }
  const rows: Row[] = []
  for (const args of [['log', '-n', '10'], ['cat', String(start), 'src/file-0.txt'], ['log'], ['prune']]) {
    const cost = await run(world, clone, 'git-backup-log', args)
    rows.push([
      `\`${args[0] === 'cat' ? 'cat' : args.join(' ')}\` on ${count(lines)} lines`,
      seconds(cost.seconds),
      '',
      megabytes(cost.peak),
    ])
  }
  return rows
}

const { values } = parseArgs({ options: { runs: { type: 'string', default: '3' } } })

await withWorld({}, async (world) => {
  const startUp = await run(world, '.', 'worktree-action', ['--version'])
  const rows: Row[] = [['Start-up', seconds(startUp.seconds), '', megabytes(startUp.peak)]]
  rows.push(
    ...(await changedFiles(world, 10_000, wholeNumber('runs', values.runs, 1))),
    ...(await changedFiles(world, 100_000, 1)),
  )
  for (const lines of [100_000, 1_000_000]) rows.push(...(await longLog(world, lines)))
  console.log(
    `${describeMachine()}\n\n${table(['Work', 'Time', 'Against `git add -A`', 'Peak of Node'], rows)}`,
  )
})

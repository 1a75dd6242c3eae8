import { expect } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import {
  cli,
  describeTree,
  exists,
  expectCleanFsck,
  git,
  onPosix,
  read,
  removeTree,
  useWorld,
  w,
} from '../fixtures.js'
import { Random } from '../support/random.js'
import {
  copyFolder,
  formatOption,
  isIgnored,
  makeState,
  makeTemplate,
  REF_FORMATS,
  SEED,
} from './random-state.js'

useWorld()

const STATES = Math.ceil(Number(process.env.PROPERTY_RUNS ?? 10) / REF_FORMATS.length)

const answer = (folder: string, ...args: string[]) =>
  spawnSync('git', args, { cwd: folder, env: w.box.fixtureEnv, encoding: 'utf8' }).stdout

function repositoryState(folder: string) {
  return {
    head: answer(folder, 'rev-parse', 'HEAD'),
    index: answer(folder, 'ls-files', '--stage', '-v'),
    stashes: answer(folder, 'stash', 'list', '--format=%H %gs'),
    operation: ['MERGE_HEAD', 'CHERRY_PICK_HEAD'].map((name) =>
      answer(folder, 'rev-parse', '-q', '--verify', name),
    ),
  }
}

/** The object of each branch and tag. A restore puts an artifact's below `restored/`. */
function refsOf(folder: string) {
  const lines = git(folder, 'for-each-ref', '--format=%(refname) %(objectname)', 'refs/heads', 'refs/tags')
  return lines.replaceAll('/restored/', '/').split('\n')
}

async function checkState(template: string, remote: string, random: Random) {
  const [original, clone, out] = ['original', 'clone', 'out'].map((name) => w.box.unique(name))
  copyFolder(template, original)
  makeState(original, random)
  fs.writeFileSync(path.join(original, 'always-new'), 'new\n')
  await cli(original, 'backup', '.', '--artifact', 'full', '--out', out)
  const [{ leftOut, nested, exported }] = JSON.parse(read(out, 'summary.json')).backups

  git(
    '.',
    'clone',
    ...random.pick([[], ['--depth=1']]),
    ...formatOption(random.pick(REF_FORMATS)),
    `file://${remote}`,
    clone,
  )
  const [, command] = /^worktree-action (restore .*)$/m.exec(read(out, 'summary.md'))
  const { path: back } = await cli(clone, ...command.split(' '))

  const inner = nested.map((each) => each.path).filter((name) => exists(original, name, '.git'))
  const isLeftOut = (file: string) =>
    leftOut.some((entry) => file === entry.path || (entry.path.endsWith('/') && file.startsWith(entry.path)))
  // A submodule with no work of its own is the remote's, and is not checked out unasked.
  const isPristine = (file: string) =>
    file.startsWith('lib/') && exists(original, 'lib/.git') && !inner.includes('lib')
  const files = Object.entries(describeTree(original)).filter(
    ([file]) => !isLeftOut(file) && !isPristine(file),
  )
  expect(describeTree(back)).toEqual(Object.fromEntries(files))
  expect(leftOut.filter((entry) => !isIgnored(entry.path))).toEqual([])
  expect(exported.withheldFiles).toEqual([])
  for (const folder of ['.', ...inner])
    expect({ folder, ...repositoryState(path.join(back, folder)) }).toEqual({
      folder,
      ...repositoryState(path.join(original, folder)),
    })

  // The branch that was checked out comes back as HEAD, and one that was never committed to is the remote's.
  const isElsewhere = (line: string) =>
    line.startsWith(`${answer(original, 'symbolic-ref', '-q', 'HEAD').trim()} `) ||
    line.startsWith('refs/tags/v1 ') ||
    (line.startsWith('refs/heads/') &&
      git(original, 'rev-list', '-1', line.split(' ')[1], '--not', '--remotes') === '')
  expect(refsOf(clone)).toEqual(expect.arrayContaining(refsOf(original).filter((line) => !isElsewhere(line))))
  expectCleanFsck(clone)
  ;[original, clone, out, back].forEach(removeTree)
}

onPosix.each(REF_FORMATS)(
  "a full artifact of any state, restored in a new clone by its summary's command, is identical (refs in %s)",
  async (format) => {
    const { clone, remote } = makeTemplate(format)
    const failures: string[] = []
    for (let state = 0; state < STATES; state++) {
      if (process.env.PROPERTY_STATE && Number(process.env.PROPERTY_STATE) !== state) continue
      await checkState(clone, remote.dir, new Random(`${SEED}/${format}/${state}`)).catch((error) =>
        failures.push(`PROPERTY_SEED=${SEED} PROPERTY_STATE=${state}: ${error.message}`),
      )
    }
    if (failures.length > 0) throw new Error(failures.join('\n\n'))
  },
  120_000 + STATES * 60_000,
)

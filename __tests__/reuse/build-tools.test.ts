import { describe, expect } from '@jest/globals'
import { spawnSync } from 'node:child_process'
import os from 'node:os'
import path from 'node:path'
import { checkoutAction, finish, sh, step, testIf, useWorld, w } from '../fixtures.js'

useWorld()

const payload = { repository: { id: 1, default_branch: 'main' } }
const env = { RUSTUP_HOME: process.env.RUSTUP_HOME ?? path.join(os.homedir(), '.rustup') }
const works = (script: string) => process.platform !== 'win32' && spawnSync('sh', ['-c', script]).status === 0

/** Runs a job that asks for a warm build. Returns how it started, and what its script printed. */
async function build(runner, script: string, inputs = {}) {
  const job = runner.job({ payload, env })
  const warm = { store: w.store, cleanup: 'recycle', clean: 'false', ...inputs }
  const { stdout } = await step(job, warm, checkoutAction)
  const printed = await sh(job, script)
  await finish(job)
  return [/starts (warm|cold)/.exec(stdout)?.[1], printed]
}

const MAIN_C = '#include <stdio.h>\n#include "word.h"\nint main(void) { puts(WORD); }\n'
const header = (word: string) => ({ 'word.h': `#define WORD "${word}"\n` })
const MAKEFILE = 'app: main.o other.o\n\tgcc -o $@ $^\n%.o: %.c\n\tgcc -MMD -c $<\n-include main.d\n'
const C_PROJECT = { Makefile: MAKEFILE, 'main.c': MAIN_C, 'other.c': 'int other;\n' }

/** Each script prints the word of its commit, and `again` if it has built what no commit changes. */
const TOOLS = [
  {
    name: "make with gcc's dependency files",
    needs: 'make --version && gcc --version',
    isPortable: true,
    files: { ...C_PROJECT, '.gitignore': '*.o\n*.d\n/app\n*.log\n' },
    withWord: header,
    script: 'make > make.log; ./app; if grep -q other.c make.log; then echo again; fi',
  },
  {
    name: 'CMake with ninja',
    needs: 'cmake --version && ninja --version && gcc --version',
    isPortable: false,
    files: {
      ...C_PROJECT,
      'CMakeLists.txt':
        'cmake_minimum_required(VERSION 3.16)\nproject(app C)\nadd_executable(app main.c other.c)\n',
    },
    withWord: header,
    script: `cmake -Wno-dev -G Ninja -S . -B build > /dev/null; cmake --build build > ninja.log
      build/app; if grep -q other.c ninja.log; then echo again; fi`,
  },
  {
    name: 'a Python venv with pip and an editable install',
    needs: 'python3 -c "import ensurepip"',
    isPortable: false,
    files: { '.gitignore': '.venv/\n__pycache__/\n' },
    withWord: (word: string) => ({ 'src/app.py': `print("${word}")\n` }),
    script: `if [ ! -d .venv ]; then
        python3 -m venv .venv; again=again
        echo "$PWD/src" > "$(echo .venv/lib/*/site-packages)/app.pth"
      fi
      .venv/bin/python -c 'import app, pip._vendor.certifi as certifi; open(certifi.where())'
      .venv/bin/pip --version | grep -q "$PWD"; echo $again`,
  },
  {
    name: 'npm, with a package that names a key header',
    needs: 'npm --version',
    isPortable: true,
    files: {
      '.gitignore': 'node_modules/\n',
      'package.json': '{ "dependencies": { "keys": "file:keys" } }',
      'keys/package.json': '{ "name": "keys", "version": "1.0.0" }',
      'keys/index.js': 'exports.header = "-----BEGIN PRIVATE KEY-----"; require("./test.key")\n',
      'keys/test.key': '\n',
    },
    withWord: (word: string) => ({ 'app.js': `require("keys"); console.log("${word}")\n` }),
    script: `[ -d node_modules ] || { npm install --silent --offline --install-links --no-audit --no-save; again=again; }
      node app.js; echo $again`,
  },
  {
    name: 'cargo, with a program that reads from CARGO_MANIFEST_DIR',
    needs: 'cargo --version',
    isPortable: false,
    files: {
      '.gitignore': 'target/\n*.log\n',
      'Cargo.toml': '[package]\nname = "app"\nversion = "0.1.0"\n',
      'Cargo.lock': 'version = 3\n\n[[package]]\nname = "app"\nversion = "0.1.0"\n',
      'src/main.rs': `fn main() {
        println!("{}", std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/word")).unwrap());
      }`,
    },
    withWord: (word: string) => ({ word }),
    script: 'cargo run --offline 2> cargo.log; if grep -q Compiling cargo.log; then echo again; fi',
  },
]

describe.each(TOOLS)('$name', ({ needs, isPortable, files, withWord, script }) => {
  testIf(works(needs))(
    'gives the result of a cold build on each runner, and builds only what changed',
    async () => {
      const [a, b] = [w.runner(), w.runner()]
      w.remote.commit('main', { ...files, ...withWord('one') })
      expect(await build(a, script)).toEqual(['cold', 'one\nagain'])

      w.remote.pullRequest(7, withWord('pull request'))
      const lint = a.job({ payload, name: 'lint', ref: 'refs/pull/7/merge' })
      await step(lint, {}, checkoutAction)
      await finish(lint)
      expect(await build(b, script)).toEqual(isPortable ? ['warm', 'one'] : ['cold', 'one\nagain'])

      w.remote.commit('main', withWord('second'))
      expect(await build(a, script)).toEqual(['warm', 'second'])
    },
  )
})

const withMake = testIf(works('make --version && gcc --version'))

withMake('objects whose dependency files are not ignored are built again', async () => {
  const runner = w.runner()
  w.remote.commit('main', { ...C_PROJECT, ...header('one'), '.gitignore': '*.o\n/app\n' })
  await build(runner, 'make')
  w.remote.commit('main', header('two'))
  expect(await build(runner, 'make -s; ./app')).toEqual(['warm', 'two'])
})

withMake('the half-written target of a failed or cancelled job does not turn its commit green', async () => {
  const runner = w.runner()
  w.remote.commit('main', { Makefile: 'out.log: README.md\n\tgrep missing README.md > out.log\n' })
  for (const status of ['failure', 'cancelled', 'failure'] as const) {
    const job = runner.job({ payload })
    await step(job, { store: w.store, cleanup: 'recycle', clean: 'false' }, checkoutAction)
    expect((await job.run('make')).code).toBe(2)
    expect((await finish(job, { status })).stdout).toContain(
      'is not recycled for a later job: the job did not succeed',
    )
  }
})

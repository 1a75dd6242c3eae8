import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { removeTree, write } from './files.js'
import { Link } from './link.js'
import { chown, copyForEveryone, isWorldReadable } from './other-user.js'
import { startProcess, type Env, type ProcessOptions, type ProcessResult, type Running } from './process.js'

// An allow-list, so that nothing of the developer's git, CI or proxy settings reaches the product.
const INHERITED =
  /^(PATH|PATHEXT|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PROGRAMFILES|LANG|GIT_EXEC_PATH|NODE_V8_COVERAGE|NODE_COMPILE_CACHE)$/i

const FIXTURE_CONFIG = `[user]
  name = Fixture
  email = fixture@example.com
[init]
  defaultBranch = main
[safe]
  directory = *
[protocol "file"]
  allow = always
[gc]
  auto = 0
[maintenance]
  auto = false
`

/** A temporary folder that stands for one machine. */
export class Sandbox {
  readonly root = fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'wt-')))
  readonly home = this.folder('home')
  /** What the product runs with: no git identity and no config. */
  readonly env: Env
  /** What the fixture's own git calls and the servers run with. */
  readonly fixtureEnv: Env
  /** What the servers send their downloads through. */
  link = new Link()
  private readonly cleanups: (() => unknown)[] = []
  private readonly running = new Set<Running>()
  private readonly copies = new Map<string, string>()
  private counter = 0

  constructor() {
    fs.chmodSync(this.root, 0o755)
    const temp = this.folder('tmp')
    fs.chmodSync(temp, 0o1777)
    this.env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
      ...homeVariables(this.home),
      TMPDIR: temp,
      TEMP: temp,
      TMP: temp,
      GIT_CONFIG_NOSYSTEM: '1',
    }
    write(this.root, { 'fixture-home/.gitconfig': FIXTURE_CONFIG })
    this.fixtureEnv = { ...this.env, ...homeVariables(this.path('fixture-home')), GIT_TERMINAL_PROMPT: '0' }
  }

  path(...parts: string[]): string {
    return path.resolve(this.root, ...parts)
  }

  /** Makes a folder and returns its path. */
  folder(...parts: string[]): string {
    fs.mkdirSync(this.path(...parts), { recursive: true })
    return this.path(...parts)
  }

  /** A path that nothing has used yet. */
  unique(prefix: string): string {
    return this.path(`${prefix}-${++this.counter}`)
  }

  /**
   * Runs git and returns its output without the last line break; throws if it fails. This blocks the
   * process that the forge lives in, so whatever talks to the forge needs `exec`.
   */
  git(cwd: string, ...args: string[]): string {
    return this.gitBytes(cwd, args).toString().replace(/\n$/, '')
  }

  gitBytes(cwd: string, args: string[], input?: string | Buffer): Buffer {
    const options = { cwd: this.path(cwd), env: this.fixtureEnv, input, maxBuffer: Infinity }
    return execFileSync('git', args, { ...options, stdio: 'pipe' })
  }

  /** Runs any program in the product's environment. A failure is a result, not an exception. */
  exec(program: string, args: string[], options: ProcessOptions = {}): Promise<ProcessResult> {
    return this.start(program, args, options).done
  }

  start(program: string, args: string[], options: ProcessOptions = {}): Running {
    const env = { ...this.env, ...homeVariables(this.homeOf(options.uid)), ...options.env }
    const running = startProcess(program, args, { ...options, cwd: this.path(options.cwd ?? '.'), env })
    this.running.add(running)
    void running.gone.then(() => this.running.delete(running))
    return running
  }

  homeOf(uid: number | undefined): string {
    if (uid === undefined || uid === process.getuid?.()) return this.home
    const home = this.path(`home-${uid}`)
    if (!fs.existsSync(home)) chown(this.folder(home), uid)
    return home
  }

  /** The program or package itself, or a copy where another user could not reach it. */
  readableBy(uid: number | undefined, source: string): string {
    if (uid === undefined || isWorldReadable(source)) return source
    let copy = this.copies.get(source)
    if (!copy) {
      copy = path.join(this.folder(this.unique('copy')), path.basename(source))
      copyForEveryone(source, copy)
      this.copies.set(source, copy)
    }
    return copy
  }

  onDispose(cleanup: () => unknown): void {
    this.cleanups.push(cleanup)
  }

  async dispose(): Promise<void> {
    const running = [...this.running]
    running.forEach((each) => each.killGroup())
    await Promise.allSettled(running.map((each) => each.done))
    for (const cleanup of this.cleanups.splice(0).reverse()) await cleanup()
    removeTree(this.root)
  }
}

function homeVariables(home: string): Env {
  return { HOME: home, USERPROFILE: home }
}

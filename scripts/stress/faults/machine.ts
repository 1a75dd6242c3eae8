import { execFileSync, spawnSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import {
  chown,
  Disk,
  NOBODY,
  unmountAll,
  type Env,
  type Runner,
  type Running,
  type World,
} from '../../../__tests__/support/index.js'

/** A self-hosted machine with one small disk, and one runner that is not root. */
export class Machine {
  readonly disk: Disk
  readonly runner: Runner
  readonly store: string
  readonly home: string
  /** A folder that is not on the machine's disk. */
  readonly elsewhere: string
  /** What steps get from now on. */
  readonly env: Env
  /** The limit on open files of the steps from now on. */
  openFiles?: number
  /** Files of the machine that no job may change or read into a backup, with their content. */
  readonly precious = new Map<string, string>()
  private readonly daemons: Running[] = []

  constructor(readonly world: World) {
    const { box } = world
    this.disk = new Disk(box, box.unique('machine'))
    this.elsewhere = box.folder(box.unique('elsewhere'))
    fs.chmodSync(this.elsewhere, 0o777)
    this.home = box.folder(this.disk.root, 'home')
    this.store = path.join(box.folder(this.disk.root, 'cache'), 'store')
    chown(this.disk.root)
    this.runner = world.runner({ name: path.join(path.basename(this.disk.root), 'runner'), uid: NOBODY })
    this.env = { HOME: this.home }
  }

  /** Runs a script as the runner's user. It may fail, as a build does on a full disk. */
  sh(script: string, ...args: string[]): void {
    spawnSync('sh', ['-c', script, 'sh', ...args], { uid: NOBODY, gid: NOBODY, cwd: '/' })
  }

  /** The same for a script that outlives every job. */
  startDaemon(script: string, ...args: string[]): void {
    this.daemons.push(this.world.box.start('sh', ['-c', script, 'sh', ...args], { uid: NOBODY }))
  }

  limit({ child }: Running<unknown>): void {
    // It may have ended already.
    if (this.openFiles)
      spawnSync('prlimit', [`--pid=${child.pid}`, `--nofile=${this.openFiles}`], { uid: NOBODY, gid: NOBODY })
  }

  /** The ids of all that backups hold, in the shared store and in private ones. Only backups are in their reflogs. */
  backedUp(): Set<string> {
    const found = spawnSync('find', [this.disk.root, '-path', '*/logs/refs/worktree-action/backups'])
    const stores = found.stdout
      .toString()
      .split('\n')
      .filter(Boolean)
      .map((log) => path.resolve(log, '../../../..'))
    const list = (store: string): string[] =>
      this.world.box.git(store, 'rev-list', '--objects', '--no-object-names', '--reflog').split('\n')
    return new Set(stores.flatMap(list))
  }

  /** True if some file on the disk has this line. */
  hasOnDisk(line: string): boolean {
    return spawnSync('grep', ['-rqsxF', '--exclude=big', line, this.disk.root]).status === 0
  }

  shiftFileTimes(seconds: number): void {
    const files = execFileSync('find', [this.disk.root, '!', '-type', 'l', '-print0']).toString().split('\0')
    for (const file of files.filter(Boolean)) {
      const { atimeMs, mtimeMs } = fs.statSync(file)
      fs.utimesSync(file, atimeMs / 1000 + seconds, mtimeMs / 1000 + seconds)
    }
  }

  async dispose(): Promise<void> {
    this.runner.abandonJob()
    for (const daemon of this.daemons) daemon.killGroup()
    await Promise.all(this.daemons.map(({ done }) => done))
    unmountAll(this.disk.root)
  }
}

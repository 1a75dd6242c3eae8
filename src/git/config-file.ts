import { randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { lstat } from '../system/fs/files.js'
import { Config } from './config.js'
import { gitOutsideRepository, type Git } from './git.js'
import { awaitLockFile, type LockFileScope } from './lock-files.js'
import type { ConfigEntry } from './program.js'

/** The exit code of `git config` for a key that is not there. */
const NO_SUCH_KEY = 5

/** One config file, read and changed through `git config`. Its folder must exist, and need not be a repository. */
export class ConfigFile {
  private readonly git: Git

  /** Give `lockFiles` for a file that others may be writing. */
  constructor(
    readonly file: string,
    lockFiles?: LockFileScope,
  ) {
    this.git = gitOutsideRepository().with({
      cwd: path.dirname(file),
      awaitLock: lockFiles && ((lockFile) => awaitLockFile(lockFile, lockFiles)),
    })
  }

  /** The `config` of a git folder. */
  static of(gitDir: string, lockFiles?: LockFileScope): ConfigFile {
    return new ConfigFile(path.join(gitDir, 'config'), lockFiles)
  }

  /** The `config.worktree` of a git folder. */
  static ofWorktree(gitDir: string, lockFiles?: LockFileScope): ConfigFile {
    return new ConfigFile(path.join(gitDir, 'config.worktree'), lockFiles)
  }

  /** What the file says now, without the files that it includes. */
  read(): Config {
    return lstat(this.file) ? Config.read(this.git, ['--file', this.file]) : Config.EMPTY
  }

  /** Replaces whatever values the keys had. */
  async set(entries: readonly ConfigEntry[]): Promise<void> {
    for (const entry of entries) await this.edit(['--replace-all', '--', ...entry])
  }

  /** Adds to the values that the keys have. */
  async add(entries: readonly ConfigEntry[]): Promise<void> {
    for (const entry of entries) await this.edit(['--add', '--', ...entry])
  }

  /** Removes all of a key's values, or only `value`. */
  async unset(key: string, value?: string): Promise<void> {
    const which = value === undefined ? ['--', key] : ['--fixed-value', '--', key, value]
    await this.edit(['--unset-all', ...which], [NO_SUCH_KEY])
  }

  /**
   * Creates the file, for its owner alone. Any user can read a command line, so git writes a placeholder
   * for each value, which is then replaced in the file.
   */
  async createWithSecrets(entries: readonly ConfigEntry[]): Promise<void> {
    const mark = randomUUID()
    fs.writeFileSync(this.file, '', { mode: 0o600 })
    await this.add(entries.map(([key], position) => [key, `${mark}-${position}`]))
    const text = entries.reduce(
      (draft, [, value], position) => draft.replace(`${mark}-${position}\n`, () => `${asWritten(value)}\n`),
      fs.readFileSync(this.file, 'utf8'),
    )
    fs.writeFileSync(this.file, text)
  }

  private edit(args: string[], accept?: number[]): Promise<unknown> {
    return this.git.run(['config', '--file', this.file, ...args], { accept })
  }
}

/** A value in a config file's syntax. Tools that read the file as text expect no needless quotes. */
function asWritten(value: string): string {
  if (!/^\s|[#;"\\\t\n]|\s$/.test(value)) return value
  return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`
}

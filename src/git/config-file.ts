import fs from 'node:fs'
import path from 'node:path'
import { lstat, readText, removeFile, rename } from '../system/fs/files.js'
import { encodeLosslessly } from '../system/text/lossless-text.js'
import { mayHaveKey, textToAppend, withoutIncludes, withValue } from './config-text.js'
import { Config } from './config.js'
import { gitOutsideRepository, type Git } from './git.js'
import { awaitLockFile, type LockFileScope } from './lock-files.js'
import type { ConfigEntry } from './program.js'

/** The exit code of `git config` for a key that is not there. */
const NO_SUCH_KEY = 5

/**
 * One config file. Git reads it. We make the plainest changes to its text ourselves, and leave all others to git.
 * Its folder must exist, and need not be a repository.
 */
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
    const isNew = (text: string): boolean =>
      new Set(entries.map(([key]) => key)).size === entries.length &&
      !entries.some(([key]) => mayHaveKey(text, key))
    if (this.append(entries, isNew)) return
    for (const entry of entries)
      if (!this.rewrite((text) => withValue(text, entry) ?? text))
        await this.edit(['--replace-all', '--', ...entry])
  }

  /** Adds to the values that the keys have. */
  async add(entries: readonly ConfigEntry[]): Promise<void> {
    if (this.append(entries)) return
    for (const entry of entries) await this.edit(['--add', '--', ...entry])
  }

  /** Removes all of a key's values, or only `value`. */
  async unset(key: string, value?: string): Promise<void> {
    const which = value === undefined ? ['--', key] : ['--fixed-value', '--', key, value]
    await this.edit(['--unset-all', ...which], [NO_SUCH_KEY])
  }

  /** Creates the file, for its owner alone. Any user can read a command line, so git is not given the values. */
  createWithSecrets(entries: readonly ConfigEntry[]): void {
    const text = textToAppend('', entries)
    if (text === undefined) throw new Error('A key of the credentials is not valid in a config file.')
    fs.writeFileSync(this.file, text, { mode: 0o600 })
  }

  /** Takes out in one write those includes of a file that are still as we wrote them. Any others stay. */
  dropPlainIncludes(fileName: string): void {
    if (readText(this.file)?.includes(fileName)) this.rewrite((text) => withoutIncludes(text, fileName))
  }

  /** Adds all entries in one write. False leaves them to git. */
  private append(
    entries: readonly ConfigEntry[],
    mayAppendTo: (text: string) => boolean = () => true,
  ): boolean {
    if (entries.length === 0) return true
    return this.rewrite((text) => text + (mayAppendTo(text) ? (textToAppend(text, entries) ?? '') : ''))
  }

  /** Under git's own lock. False if nothing has changed: git then does the work, and explains any trouble. */
  private rewrite(change: (text: string) => string): boolean {
    const lock = `${this.file}.lock`
    try {
      fs.closeSync(fs.openSync(lock, 'wx'))
    } catch {
      return false
    }
    try {
      const stats = lstat(this.file)
      const text = readText(this.file) ?? ''
      const changed = (stats?.isFile() ?? true) ? change(text) : text
      if (changed !== text) {
        if (stats) fs.chmodSync(lock, stats.mode & 0o7777)
        fs.writeFileSync(lock, encodeLosslessly(changed))
        rename(lock, this.file)
        return true
      }
    } catch {
      // Git meets the same trouble next.
    }
    removeFile(lock)
    return false
  }

  private edit(args: string[], accept?: number[]): Promise<unknown> {
    return this.git.run(['config', '--file', this.file, ...args], { accept })
  }
}

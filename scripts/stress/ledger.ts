import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { exists, read, write, type Sandbox } from '../../__tests__/support/index.js'

export interface Edit {
  file: string
  content: string
}

/** Makes edits that are each unique, and later says which of them a store does not hold. */
export class Ledger {
  readonly edits: Edit[] = []

  constructor(
    private readonly box: Sandbox,
    readonly store: string,
  ) {}

  /** Changes a tracked file and adds an untracked one. */
  edit(worktree: string): Edit[] {
    return ['README.md', `notes/${this.edits.length}.txt`].map((name) => {
      const edit = { file: path.join(worktree, name), content: `edit ${this.edits.length}\n` }
      write(worktree, { [name]: edit.content })
      this.edits.push(edit)
      return edit
    })
  }

  /** No edit is ever staged or committed, so only a backup can make its blob reachable. */
  notBackedUp(): Edit[] {
    const listing = this.box.git(this.repository(), 'rev-list', '--objects', '--no-object-names', '--reflog')
    const reachable = new Set(listing.split('\n'))
    return this.edits.filter((edit) => !reachable.has(blobId(edit.content)))
  }

  /** What `git fsck` objects to; empty if the store is sound. */
  async damage(): Promise<string> {
    const { code, log } = await this.box.exec('git', ['fsck', '--no-dangling'], { cwd: this.repository() })
    // A bare repository's unborn HEAD earns a notice, which is no damage.
    return log.replace(/^notice: .*\n/gm, '').trim() || (code === 0 ? '' : `exit code ${code}`)
  }

  private repository(): string {
    const names = exists(this.store) ? fs.readdirSync(this.store).filter((name) => name.endsWith('.git')) : []
    if (names.length !== 1) throw new Error(`Expected one repository in the store, found ${names.length}`)
    return path.join(this.store, ...names)
  }
}

export function isOnDisk({ file, content }: Edit): boolean {
  return exists(file) && read(file) === content
}

export function describeLoss({ file, content }: Edit): string {
  return `lost "${content.trim()}" of ${file}`
}

function blobId(content: string): string {
  return createHash('sha1')
    .update(`blob ${Buffer.byteLength(content)}\0${content}`)
    .digest('hex')
}

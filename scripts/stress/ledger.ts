import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { exists, read, succeeded, write, type Sandbox } from '../../__tests__/support/index.js'

export interface Edit {
  /** The file that holds it, or for an edit that only git holds, how it got there. */
  file: string
  content: string
}

/** Each leaves README.md as it was, and its new content in nothing but one ref. The names are the same in every job. */
const HIDING_PLACES = {
  branch: 'git checkout -qb "topic-$1"; git commit -qam Topic; git checkout -q --detach HEAD^',
  tag: 'git commit -qam Tagged; git tag -a -m Tag "v-$1"; git reset -q --hard HEAD^',
  stash: 'git stash -q',
}

export type HidingPlace = keyof typeof HIDING_PLACES

export const IDENTITY = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'Stress'],
    [`GIT_${role}_EMAIL`, 'stress@example.com'],
  ]),
)

/** Makes edits that are each unique, and later says which of them a store does not hold. */
export class Ledger {
  readonly edits: Edit[] = []
  private hidden = 0

  constructor(
    private readonly box: Sandbox,
    readonly store: string,
    /** The repository's name, in a store that has several. */
    private readonly name = '',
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

  /** Makes an edit and puts it into a branch, a tag or a stash, which fails if another job's is in sight. */
  async hide(worktree: string, place: HidingPlace): Promise<void> {
    const edit = { file: `a ${place} of ${worktree}`, content: `${place} ${this.hidden++}\n` }
    write(worktree, { 'README.md': edit.content })
    // Without HEAD's reflog, the ref alone holds the commit.
    const script = `${HIDING_PLACES[place]}; rm -f "$(git rev-parse --git-dir)/logs/HEAD"`
    succeeded(
      await this.box.exec('sh', ['-ec', script, 'sh', path.basename(worktree)], {
        cwd: worktree,
        env: IDENTITY,
      }),
    )
    this.edits.push(edit)
  }

  /** In a store, only backups are in a reflog. */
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

  repository(): string {
    const names = exists(this.store)
      ? fs.readdirSync(this.store).filter((name) => name.startsWith(this.name) && name.endsWith('.git'))
      : []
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

export function blobId(content: string): string {
  return createHash('sha1')
    .update(`blob ${Buffer.byteLength(content)}\0${content}`)
    .digest('hex')
}

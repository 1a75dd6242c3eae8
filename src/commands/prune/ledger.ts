import type { Home } from '../../git/repository.js'
import { freedBy, prunedLines, type Pruned, type PrunedKind } from '../../report/pruned.js'
import type { Log } from '../../system/log.js'
import { urlOf } from '../shared/store-size.js'

export interface Taken extends Pick<Pruned, 'name' | 'worktree' | 'bytes'> {
  /** The paths, refs or commits that it stands for. Default: its name. */
  keys?: string[]
}

/** Says and remembers what a run has taken. A dry run's later steps ask it what would be gone by then. */
export class Ledger {
  readonly items: Pruned[] = []
  private readonly gone = new Set<string>()
  private subject?: string

  constructor(
    readonly log: Log,
    readonly dryRun: boolean,
  ) {}

  /** Starts the log's lines on a repository. One that is the command's only subject needs no heading. */
  turnTo(repository: Home, { withHeading }: { withHeading: boolean }): void {
    if (withHeading) this.log.info(`${urlOf(repository)}:`)
    this.subject = repository.commonDir
  }

  add(repository: Home, kind: PrunedKind, why: string, taken: Taken[]): void {
    const items = taken.map(({ name, worktree, bytes }): Pruned => {
      return { kind, repository: urlOf(repository), name, worktree, why, bytes }
    })
    if (items.length > 0 && repository.commonDir !== this.subject)
      this.turnTo(repository, { withHeading: true })
    for (const item of items) this.items.push(item)
    for (const { name, keys = [name] } of taken) this.markGone(repository, keys)
    for (const line of prunedLines(items, this.dryRun)) this.log.info(line)
  }

  markGone({ commonDir }: Home, keys: string[]): void {
    for (const key of this.dryRun ? keys : []) this.gone.add(`${commonDir} ${key}`)
  }

  /** True for what is still there only because this is a dry run. */
  isGone({ commonDir }: Home, key: string): boolean {
    return this.gone.has(`${commonDir} ${key}`)
  }

  /** What a dry run has counted as freed in the store, and a measurement would still find. */
  get pendingBytes(): number {
    return this.dryRun ? freedBy(this.items.filter(({ kind }) => kind !== 'worktree')) : 0
  }
}

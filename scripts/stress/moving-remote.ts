import { randomBytes } from 'node:crypto'
import type { Random, Remote } from '../../__tests__/support/index.js'

export const BRANCHES = ['main', 'dev', 'next']

// Enough that filling and deleting a worktree take long enough for a kill to land in them.
const FILES = Array.from({ length: 200 }, (_, n) => `src/${n % 10}/file-${n}.txt`)

/** A remote whose branches gain commits and are force-pushed, and that remembers every tip they had. */
export class MovingRemote {
  moves = 0
  private readonly base: string
  private readonly tips = new Map<string, string[]>()

  constructor(
    private readonly remote: Remote,
    private readonly random: Random,
  ) {
    // Large enough that jobs link the store's packs.
    remote.commit('main', { 'large.bin': randomBytes(1_100_000) })
    this.base = remote.commit('main', Object.fromEntries(FILES.map((file) => [file, `${file}\n`])))
    remote.setRef(BRANCHES, this.base)
    for (const branch of BRANCHES) this.tips.set(branch, [this.base])
  }

  move(branch = this.random.pick(BRANCHES)): void {
    const from = this.random.chance(0.2) ? this.base : branch
    const commit = this.remote.commit(
      branch,
      { [this.random.pick(FILES)]: `move ${++this.moves}\n` },
      { from },
    )
    this.tips.get(branch)?.push(commit)
  }

  /** Returns a test for whether a commit was the branch's tip at some time from now on. */
  watch(branch: string): (commit: string) => boolean {
    const tips = this.tips.get(branch) ?? []
    const now = tips.length - 1
    return (commit) => tips.includes(commit, now)
  }
}

import { createHash } from 'node:crypto'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { write, type World } from '../../__tests__/support/index.js'

/** The repository to measure on: a real one, or a generated one of this many files. */
export type Source = { repo: string; withHistory?: boolean } | { files: number }

export const BRANCHES = ['main', 'second', 'third', 'fourth']

const USUAL_BRANCHES = ['main', 'master', 'maint', 'next', 'seen', 'develop']
const FILES_PER_COMMIT = 5

/** Fills a world's empty remote with four branches, and moves them. */
export class Subject {
  readonly description: string
  private readonly files: string[]
  private commits = 0

  constructor(
    private readonly world: World,
    source: Source,
  ) {
    const origin = 'repo' in source ? this.copy(source.repo, source.withHistory) : this.generate(source.files)
    const entries = world.remote.git('ls-tree', '-r', '-z', 'main').split('\0').filter(Boolean)
    this.files = entries.flatMap((entry) => /^100644 [^\t]+\t([^.].*)$/s.exec(entry)?.[1] ?? [])
    for (const branch of BRANCHES.slice(origin.branches)) this.advance(branch)
    this.description = `${origin.name}, ${entries.length.toLocaleString('en')} files`
  }

  /** Adds a commit that changes a few files. A new branch starts from `main`. */
  advance(branch: string): void {
    const commit = ++this.commits
    const changes = Array.from({ length: FILES_PER_COMMIT }, (_, n): [string, string] => [
      this.files[((commit * FILES_PER_COMMIT + n) * 7919) % this.files.length] ?? 'file.txt',
      content(`${commit}/${n}`),
    ])
    this.world.remote.commit(branch, Object.fromEntries(changes))
  }

  /** Fetches, so that the original is only read and its other refs are not served. */
  private copy(repo: string, withHistory = false): { name: string; branches: number } {
    const { box, remote } = this.world
    const format = '--format=%(refname:lstrip=2)'
    const all = box.git(repo, 'for-each-ref', '--sort=-committerdate', format, 'refs/heads').split('\n')
    const ranked = new Set([...USUAL_BRANCHES.filter((name) => all.includes(name)), ...all.filter(Boolean)])
    const chosen = [...ranked].slice(0, BRANCHES.length)
    if (chosen.length === 0) throw new Error(`${repo} has no branch`)
    const refspecs = chosen.map((name, n) => `refs/heads/${name}:refs/heads/${BRANCHES[n]}`)
    if (withHistory) {
      // Borrowed, so that the server has the original's packs and bitmaps.
      const objects = box.git(repo, 'rev-parse', '--path-format=absolute', '--git-path', 'objects')
      write(remote.dir, { 'objects/info/alternates': `${objects}\n` })
    }
    const history = withHistory ? ['--tags'] : ['--no-tags', '--depth=2']
    remote.git('fetch', ...history, pathToFileURL(repo).href, ...refspecs)
    const name = `${path.basename(repo)} (${chosen.join(', ')}) at ${remote.tip().slice(0, 10)}`
    return { name, branches: chosen.length }
  }

  private generate(count: number): { name: string; branches: number } {
    const files = Array.from({ length: count }, (_, n): [string, string] => [
      `package-${Math.floor(n / 1000)}/module-${Math.floor(n / 25) % 40}/file-${n}.txt`,
      content(String(n)),
    ])
    this.world.remote.commit('main', Object.fromEntries(files))
    return { name: 'a generated repository', branches: 1 }
  }
}

/** About 2 kB that compress to a quarter, as source code does, and that make no deltas with other files. */
export function content(seed: string): string {
  const noise = createHash('shake256', { outputLength: 360 }).update(seed).digest('hex')
  return noise.replace(/.{18}/g, (word) => `export const value = compute('${word}')\n`)
}

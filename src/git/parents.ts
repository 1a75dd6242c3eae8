import { linesOf, type Git, type GitProcess } from './git.js'

/** Asks one git process for commits' parents, a generation at a time. It sees through a shallow boundary. */
export class ParentReader {
  private readonly child: GitProcess
  private readonly chunks: AsyncIterator<string, undefined>
  private buffer = ''

  constructor(private readonly git: Git) {
    this.child = git.offline.start(['cat-file', '--batch'])
    this.chunks = this.child.stdout.setEncoding('latin1')[Symbol.asyncIterator]()
  }

  async parentsOf(commits: string[]): Promise<Map<string, string[]>> {
    const parents = new Map<string, string[]>()
    this.child.stdin.write(linesOf(commits))
    for (const commit of commits) {
      while (!this.buffer.includes('\n')) await this.readMore()
      const start = this.buffer.indexOf('\n') + 1
      const size = Number(this.buffer.slice(0, start).split(' ')[2])
      if (Number.isNaN(size)) throw this.git.failure(['cat-file'], 128, `bad object ${commit}`)
      while (this.buffer.length <= start + size) await this.readMore()
      const lines = /^tree \w+\n((?:parent \w+\n)*)/.exec(this.buffer.slice(start, start + size))?.[1] ?? ''
      parents.set(commit, lines.match(/\w{40,}/g) ?? [])
      this.buffer = this.buffer.slice(start + size + 1)
    }
    return parents
  }

  close(): void {
    this.child.stdin.end()
    this.child.stdout.destroy()
  }

  private async readMore(): Promise<void> {
    const { value } = await this.chunks.next()
    if (value === undefined) throw this.git.failure(['cat-file'], 128, (await this.child.done).stderr)
    this.buffer += value
  }
}

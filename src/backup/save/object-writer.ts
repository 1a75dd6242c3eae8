import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import type { GitProcess } from '../../git/git.js'
import { blobHasher, type HashName } from '../../git/objects.js'
import { makeOverlay, mergeOverlay } from '../../git/overlay.js'
import type { Repository } from '../../git/repository.js'
import { copyToStore, type CopiedObjects } from '../../store/copy-to-store.js'
import { Failure } from '../../system/errors.js'
import { removeFolder } from '../../system/fs/files.js'

const FLUSH_BYTES = 256 * 1024
const FAN_OUT_ABOVE = 500
const UNWRITTEN_REF = 'refs/worktree-action/unwritten'
const AUTHOR = 'worktree-action <worktree-action@localhost>'

export interface CommitRequest {
  /** Its text in pieces, all on one line. */
  manifest: Iterable<string>
  blobs: Set<string>
  parents: string[]
  message: string
}

/**
 * Streams a backup's blobs and its commit into one `git fast-import`, started on first use. They
 * wait in a folder aside until the commit is whole, so a backup that fails leaves nothing behind.
 * The backups of a job's repository go into its store.
 */
export class ObjectWriter {
  /** Bytes of content written so far. */
  size = 0
  private child?: GitProcess
  private pending: Buffer[] = []
  private pendingBytes = 0
  private readonly written = new Set<string>()
  private quarantine?: string

  constructor(private readonly repository: Repository) {}

  get hash(): HashName {
    return this.repository.hash
  }

  idOf(content: Buffer): string {
    return blobHasher(this.repository.hash, content.length).update(content).digest('hex')
  }

  hasWritten(oid: string): boolean {
    return this.written.has(oid)
  }

  async addBlob(content: Buffer, oid = this.idOf(content)): Promise<string> {
    if (this.written.has(oid)) return oid
    this.written.add(oid)
    this.size += content.length
    await this.send(`blob\ndata ${content.length}\n`, content)
    return oid
  }

  async addStream(size: number, chunks: AsyncIterable<Buffer>, name: string): Promise<string> {
    const hasher = blobHasher(this.repository.hash, size)
    let received = 0
    await this.send(`blob\ndata ${size}\n`)
    for await (const chunk of chunks) {
      received += chunk.length
      if (received > size) break
      hasher.update(chunk)
      await this.send(chunk)
    }
    if (received !== size)
      throw new Failure(`${name} changed while it was being read. Stop what writes to it, and try again.`)
    const oid = hasher.digest('hex')
    this.size += size
    this.written.add(oid)
    return oid
  }

  /**
   * Ends with a commit that holds the manifest and the blobs, which are filed by id: under their
   * own names, some would fail `git fsck`. Also returns the empty commit that hides backups.
   */
  async commit({
    manifest,
    blobs,
    parents,
    message,
  }: CommitRequest): Promise<{ commit: string; empty: string; copied: CopiedObjects }> {
    const { repository } = this
    const borrowed = [...blobs].filter((oid) => !this.written.has(oid))
    const copied =
      repository.kind === 'job'
        ? await copyToStore(repository, this.overlay(), { commits: parents, blobs: borrowed })
        : { cuts: [] }
    const data = (content: string): (string | Buffer)[] => [
      `data ${Buffer.byteLength(content)}\n`,
      Buffer.from(content),
      '\n',
    ]
    const start = (mark: number, time: number): string =>
      `commit ${UNWRITTEN_REF}\nmark :${mark}\ncommitter ${AUTHOR} ${time} +0000\n`
    // A ref that is reset to nothing is never written.
    const forget = `\nreset ${UNWRITTEN_REF}\n\n`
    await this.send(
      start(1, Math.floor(Date.now() / 1000)),
      ...data(`${message}\n`),
      ...parents.map((parent) => `merge ${parent}\n`),
    )
    await this.send('M 100644 inline manifest.json\ndata <<END\n')
    for (const piece of manifest) await this.send(piece)
    await this.send('\nEND\n')
    for (const oid of blobs) {
      await this.send(
        `M 100644 ${oid} blobs/${blobs.size > FAN_OUT_ABOVE ? `${oid.slice(0, 2)}/` : ''}${oid}\n`,
      )
    }
    await this.send(
      forget,
      start(2, 0),
      ...data('Backups are in the reflog of this ref\n'),
      forget,
      'get-mark :1\nget-mark :2\n',
    )
    const [commit = '', empty = ''] = (await this.finish()).split('\n')
    mergeOverlay(this.overlay(), repository.home.objectsDir)
    await this.close()
    return { commit, empty, copied }
  }

  /** Discards whatever `commit` has not kept. */
  async close(): Promise<void> {
    this.child?.kill()
    await this.child?.done.catch(() => undefined)
    if (this.quarantine) removeFolder(this.quarantine)
  }

  private async finish(): Promise<string> {
    await this.send('done\n')
    await this.flush()
    const child = this.child as GitProcess
    this.child = undefined
    child.stdin.end()
    return (await Promise.all([text(child.stdout), child.done]))[0]
  }

  private async send(...parts: (string | Buffer)[]): Promise<void> {
    for (const part of parts) {
      this.pending.push(typeof part === 'string' ? Buffer.from(part) : part)
      this.pendingBytes += part.length
    }
    if (this.pendingBytes >= FLUSH_BYTES) await this.flush()
  }

  private overlay(): string {
    const { home } = this.repository
    return (this.quarantine ??= makeOverlay(home.scratchPath(), home.objectsDir))
  }

  private start(): GitProcess {
    const { git } = this.repository.home
    const env = { GIT_OBJECT_DIRECTORY: this.overlay() }
    return git.unreplaced
      .with({ config: [['pack.compression', '1']], env })
      .start(['fast-import', '--quiet', '--done', '--depth=0', '--big-file-threshold=8m'])
  }

  private async flush(): Promise<void> {
    this.child ??= this.start()
    const { stdin, done } = this.child
    const chunk = Buffer.concat(this.pending.splice(0))
    this.pendingBytes = 0
    if (!stdin.write(chunk)) await Promise.race([once(stdin, 'drain').catch(() => done), done])
  }
}

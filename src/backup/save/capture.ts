import fs from 'node:fs'
import { REGULAR, SYMLINK } from '../../git/objects.js'
import { hasCode } from '../../system/errors.js'
import { pathToText, type BytePath } from '../../system/fs/byte-path.js'
import { isWindows } from '../../system/fs/files.js'
import type { LeftOut } from '../manifest.js'
import type { Policy } from '../policy.js'
import type { Candidate, SecretJudge } from '../secret-judge.js'
import { findSecrets, findSecretsInFile, masked, type Findings, type SecretPrint } from '../secrets.js'
import { isCrlfText } from '../survey/line-endings.js'
import type { ObjectWriter } from './object-writer.js'

const READ_WHOLE_BELOW = 4 * 1024 * 1024

export interface Captured {
  mode: number
  oid: string
  size: number
}

/** Windows has no executable bit to read, so there the index's stands. */
export function modeOf(stats: fs.Stats, indexMode?: number): number {
  if (stats.isSymbolicLink()) return SYMLINK
  if (isWindows) return indexMode === 0o100755 ? indexMode : REGULAR
  return stats.mode & 0o100777
}

export function contentOf(file: string | Buffer, stats: fs.Stats): Buffer {
  return stats.isSymbolicLink() ? fs.readlinkSync(file, 'buffer') : fs.readFileSync(file)
}

/** A log that is still growing is read as far as it went. */
function chunksOf(file: string | Buffer, size: number): AsyncIterable<Buffer> {
  return fs.createReadStream(file, { end: size - 1, highWaterMark: 1024 * 1024 })
}

/** Copies files into a backup byte for byte, or says why policy leaves one out. */
export class Capture {
  readonly leftOut: LeftOut[] = []
  /** The blobs among those copied that are text with CRLF line endings. */
  readonly crlfText = new Set<string>()
  /** The files of HEAD whose edit is left out as a secret. */
  readonly lostEdits: LeftOut[] = []

  constructor(
    readonly writer: ObjectWriter,
    readonly policy: Policy,
    readonly judge: SecretJudge,
  ) {}

  /** A capture into the same backup, whose omissions are kept apart. */
  aside(): Capture {
    return new Capture(this.writer, this.policy, this.judge)
  }

  /** Why this content must stay out of the backup as a secret, if it must. */
  async refusal(
    candidate: Candidate & { path: BytePath },
    scan: (prints: SecretPrint[]) => Findings | undefined,
  ): Promise<LeftOut['reason'] | undefined> {
    const { policy, judge } = this
    if (!policy.options.inCi) return undefined
    return policy.byVerdict(
      candidate.path,
      await judge.verdictOn({ ...candidate, findings: scan(judge.prints) }),
    )
  }

  leaveOut(path: BytePath, reason: LeftOut['reason']): undefined {
    this.leftOut.push({ path: masked(path, this.judge.prints), reason })
    return undefined
  }

  /** `name` is the path that users know it by. A file with the id `known` is not written again. */
  async file(
    file: string | Buffer,
    stats: fs.Stats,
    name: BytePath,
    known?: { oid: string; mode: number },
  ): Promise<Captured | undefined> {
    if (!stats.isFile() && !stats.isSymbolicLink()) return this.leaveOut(name, 'special')
    if (stats.size > this.policy.options.maxSize) return this.leaveOut(name, 'too-large')
    const mode = modeOf(stats, known?.mode)
    try {
      if (stats.size >= READ_WHOLE_BELOW) return await this.largeFile(file, stats.size, mode, name)
      return await this.content(contentOf(file, stats), mode, name, known?.oid)
    } catch (error) {
      if (hasCode(error, 'EACCES', 'EPERM', 'EBUSY')) return this.leaveOut(name, 'unreadable')
      if (hasCode(error, 'ENOENT')) return undefined
      throw error
    }
  }

  async content(
    content: Buffer,
    mode: number,
    name: BytePath,
    knownOid?: string,
  ): Promise<Captured | undefined> {
    const oid = this.writer.idOf(content)
    const refusal = await this.refusal({ path: name, oid }, (prints) => findSecrets(content, prints))
    if (refusal) return this.leaveOut(name, refusal)
    if (oid !== knownOid) await this.writer.addBlob(content, oid)
    if (mode !== SYMLINK && isCrlfText(content)) this.crlfText.add(oid)
    return { mode, oid, size: content.length }
  }

  private async largeFile(
    file: string | Buffer,
    size: number,
    mode: number,
    name: BytePath,
  ): Promise<Captured | undefined> {
    fs.accessSync(file, fs.constants.R_OK)
    const refusal = await this.refusal({ path: name }, (prints) => findSecretsInFile(file, size, prints))
    if (refusal) return this.leaveOut(name, refusal)
    return { mode, size, oid: await this.writer.addStream(size, chunksOf(file, size), pathToText(name)) }
  }
}

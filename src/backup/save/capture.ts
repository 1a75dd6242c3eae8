import fs from 'node:fs'
import { REGULAR, SYMLINK } from '../../git/objects.js'
import { pathToText, type BytePath } from '../../system/byte-path.js'
import { hasCode } from '../../system/errors.js'
import { isWindows } from '../../system/files.js'
import type { LeftOut } from '../manifest.js'
import type { ObjectWriter } from './object-writer.js'
import type { Policy } from '../policy.js'

const READ_WHOLE_BELOW = 4 * 1024 * 1024

export interface Captured {
  mode: number
  oid: string
  size: number
}

/** Copies files into a backup byte for byte, or says why policy leaves one out. */
export class Capture {
  readonly leftOut: LeftOut[] = []

  constructor(
    readonly writer: ObjectWriter,
    readonly policy: Policy,
  ) {}

  leaveOut(path: BytePath, reason: LeftOut['reason']): undefined {
    this.leftOut.push({ path, reason })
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
    // Windows has no executable bit to read, so the index's stands.
    const fileMode = isWindows ? (known?.mode === 0o100755 ? known.mode : REGULAR) : stats.mode & 0o100777
    const mode = stats.isSymbolicLink() ? SYMLINK : fileMode
    try {
      if (stats.size >= READ_WHOLE_BELOW) return await this.largeFile(file, stats.size, mode, name)
      const content = mode === SYMLINK ? fs.readlinkSync(file, 'buffer') : fs.readFileSync(file)
      if (this.policy.forbids(name, this.policy.scanner()?.write(content).finding))
        return this.leaveOut(name, 'secret')
      const oid = this.writer.idOf(content)
      if (oid !== known?.oid) await this.writer.addBlob(content, oid)
      return { mode, oid, size: content.length }
    } catch (error) {
      if (hasCode(error, 'EACCES', 'EPERM', 'EBUSY')) return this.leaveOut(name, 'unreadable')
      if (hasCode(error, 'ENOENT')) return undefined
      throw error
    }
  }

  private async largeFile(
    file: string | Buffer,
    size: number,
    mode: number,
    name: BytePath,
  ): Promise<Captured | undefined> {
    fs.accessSync(file, fs.constants.R_OK)
    // A log that is still growing is saved as far as it went.
    const read = (): AsyncIterable<Buffer> =>
      fs.createReadStream(file, { end: size - 1, highWaterMark: 1024 * 1024 })
    const scanner = this.policy.scanner()
    if (scanner) for await (const chunk of read()) scanner.write(chunk)
    if (this.policy.forbids(name, scanner?.finding)) return this.leaveOut(name, 'secret')
    return { mode, size, oid: await this.writer.addStream(size, read(), pathToText(name)) }
  }
}

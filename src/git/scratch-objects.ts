import { createHash } from 'node:crypto'
import { deflateSync } from 'node:zlib'
import type { BytePath } from '../system/fs/byte-path.js'
import { removeFolder } from '../system/fs/files.js'
import type { Git } from './git.js'
import { gitMode, type HashName } from './objects.js'
import { makeOverlay } from './overlay.js'

export interface TreeEntry {
  path: BytePath
  mode: number
  oid: string
}

type Node = Map<string, Node | TreeEntry>

const PACK_TYPE = { commit: 1, tree: 2 }

function nest(entries: Iterable<TreeEntry>): Node {
  const root: Node = new Map()
  for (const entry of entries) {
    const parts = entry.path.split('/')
    const name = parts.pop() ?? ''
    let folder = root
    for (const part of parts) {
      const child = folder.get(part)
      if (child instanceof Map) folder = child
      else folder.set(part, (folder = new Map() as Node))
    }
    folder.set(name, entry)
  }
  return root
}

/**
 * Throwaway trees and commits, so that git can render any list of changes. They are written as
 * one pack: the index would refuse some paths, and fast-import is quadratic in a folder's size.
 */
export class ScratchObjects {
  private readonly packed = new Map<string, Buffer>()

  constructor(private readonly hash: HashName) {}

  tree(entries: Iterable<TreeEntry>): string {
    return this.writeTree(nest(entries))
  }

  commit(tree: string, parent: string | undefined, author: string, message: string): string {
    const text = `tree ${tree}\n${parent ? `parent ${parent}\n` : ''}author ${author}\ncommitter ${author}\n\n${message}\n`
    return this.add('commit', Buffer.from(text, 'latin1'))
  }

  /** Runs `use` with a git that sees these objects on top of those in `objectsDir`. */
  async visibleTo<T>(
    git: Git,
    objectsDir: string,
    folder: string,
    use: (git: Git) => Promise<T>,
  ): Promise<T> {
    const header = Buffer.from('PACK\0\0\0\x02\0\0\0\0', 'latin1')
    header.writeUInt32BE(this.packed.size, 8)
    const body = Buffer.concat([header, ...this.packed.values()])
    try {
      const overlay = git.with({ env: { GIT_OBJECT_DIRECTORY: makeOverlay(folder, objectsDir) } })
      const input = Buffer.concat([body, createHash(this.hash).update(body).digest()])
      await overlay.with({ config: [['core.fsync', 'none']] }).run(['index-pack', '--stdin'], { input })
      return await use(overlay)
    } finally {
      removeFolder(folder)
    }
  }

  private writeTree(node: Node): string {
    const sortKeys = [...node].map(([name, child]) => (child instanceof Map ? `${name}/` : name)).sort()
    const records = sortKeys.map((key) => {
      const name = key.replace(/\/$/, '')
      const child = node.get(name) as Node | TreeEntry
      const [mode, oid] =
        child instanceof Map ? [0o40000, this.writeTree(child)] : [gitMode(child.mode), child.oid]
      return `${mode.toString(8)} ${name}\0${Buffer.from(oid, 'hex').toString('latin1')}`
    })
    return this.add('tree', Buffer.from(records.join(''), 'latin1'))
  }

  private add(type: keyof typeof PACK_TYPE, content: Buffer): string {
    const oid = createHash(this.hash).update(`${type} ${content.length}\0`).update(content).digest('hex')
    if (this.packed.has(oid)) return oid
    const header = [(PACK_TYPE[type] << 4) | (content.length & 0xf)]
    for (let rest = content.length >>> 4; rest > 0; rest >>>= 7) {
      header.push((header.pop() ?? 0) | 0x80, rest & 0x7f)
    }
    const stored = deflateSync(content, {
      level: 0,
      memLevel: 1,
      windowBits: 9,
      chunkSize: content.length + 256,
    })
    this.packed.set(oid, Buffer.concat([Buffer.from(header), stored]))
    return oid
  }
}

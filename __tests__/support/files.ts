import { createHash } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'

/** Content, a special file, or `null` to delete. */
export type FileSpec = string | Buffer | { executable: string | Buffer } | { symlink: string } | null
export type Files = Record<string, FileSpec>

export function write(folder: string, files: Files): void {
  for (const [name, spec] of Object.entries(files)) {
    const file = path.join(folder, name)
    if (spec === null) {
      fs.rmSync(file, { recursive: true, force: true })
      continue
    }
    fs.mkdirSync(path.dirname(file), { recursive: true })
    if (fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) fs.unlinkSync(file)
    if (typeof spec === 'string' || Buffer.isBuffer(spec)) {
      fs.writeFileSync(file, spec)
    } else if ('symlink' in spec) {
      fs.rmSync(file, { force: true })
      fs.symlinkSync(spec.symlink, file)
    } else {
      fs.writeFileSync(file, spec.executable)
      fs.chmodSync(file, 0o755)
    }
  }
}

export function read(...parts: string[]): string {
  return fs.readFileSync(path.join(...parts), 'utf8')
}

/** True for a dangling symlink too. */
export function exists(...parts: string[]): boolean {
  return fs.lstatSync(path.join(...parts), { throwIfNoEntry: false }) !== undefined
}

/**
 * Every file below a folder, without `.git`, as git would tell files apart: by mode and content. Keys hold
 * one character per byte of the path (latin1), so names that are not UTF-8 stay distinct.
 */
export function describeTree(folder: string): Record<string, string> {
  const entries: [string, string][] = []
  const visit = (absolute: Buffer, prefix: string) => {
    for (const name of fs.readdirSync(absolute, 'buffer')) {
      if (name.toString() === '.git') continue
      const file = Buffer.concat([absolute, Buffer.from(path.sep), name])
      const key = prefix + name.toString('latin1')
      const stat = fs.lstatSync(file)
      if (stat.isDirectory()) visit(file, `${key}/`)
      else entries.push([key, describeFile(file, stat)])
    }
  }
  visit(Buffer.from(folder), '')
  return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)))
}

function describeFile(file: Buffer, stat: fs.Stats): string {
  if (stat.isSymbolicLink()) return `120000 ${fs.readlinkSync(file, 'latin1')}`
  if (!stat.isFile()) return 'special'
  const hash = createHash('sha256').update(fs.readFileSync(file)).digest('hex')
  return `${stat.mode & 0o100 ? '100755' : '100644'} ${hash}`
}

/** Deletes a tree even where a test left read-only folders in it. */
export function removeTree(folder: string): void {
  const remove = () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 })
  try {
    remove()
  } catch {
    makeWritable(folder)
    remove()
  }
}

function makeWritable(folder: string): void {
  fs.chmodSync(folder, 0o700)
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) makeWritable(path.join(folder, entry.name))
  }
}

import type { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { isBlob, readObjects } from '../../git/objects.js'
import { asBytePath, nulSeparated, type BytePath } from '../../system/fs/byte-path.js'
import { isWindows } from '../../system/fs/files.js'
import type { Change } from '../manifest.js'

/* Git's conversion between the line endings of working files and those of blobs. */

export function convertsLineEndings(config: Config): boolean {
  return config.isTrue('core.autocrlf') || config.get('core.autocrlf') === 'input'
}

/** Tracked files whose line endings are not the ones that a checkout would write. */
export async function oddLineEndings(git: Git, config: Config, hasLfs: boolean): Promise<BytePath[]> {
  const odd: BytePath[] = []
  const eol = config.get('core.eol') ?? 'native'
  const nativeIsCrlf = !convertsLineEndings(config) && (eol === 'crlf' || (eol === 'native' && isWindows))
  // Git would compare an LFS file with its pointer. It converts only the pointer, so it hides nothing in the file.
  const exceptLfs = hasLfs ? ['--', ':(exclude,attr:filter=lfs)'] : []
  await git.each(['ls-files', '--eol', '-z', ...exceptLfs], '\0', (record) => {
    const [, stored, actual, attribute = '', path = ''] =
      /^i\/(\S*) +w\/(\S*) +attr\/([^\t]*)\t(.*)$/s.exec(record) ?? []
    const byDefault =
      !/-text|eol=lf/.test(attribute) &&
      (config.isTrue('core.autocrlf') || (attribute.includes('text') && nativeIsCrlf))
    const expected = stored === 'lf' && (attribute.includes('eol=crlf') || byDefault) ? 'crlf' : stored
    // A binary blob, such as an encrypted one, has no line endings to compare with.
    if (actual && stored !== '-text' && actual !== expected) odd.push(asBytePath(path))
  })
  return odd
}

/** Streams the values of `attributes` for each path. */
export async function eachAttribute(
  git: Git,
  attributes: string[],
  paths: BytePath[],
  visit: (path: BytePath, attribute: string, value: string) => void,
): Promise<void> {
  if (paths.length === 0) return
  const fields: string[] = []
  const collect = (field: string): void => {
    if (fields.push(field) === 3) visit(...(fields.splice(0) as [BytePath, string, string]))
  }
  await git.each(['check-attr', '--stdin', '-z', ...attributes], '\0', collect, {
    input: nulSeparated(paths),
  })
}

/** The paths whose CRLF `git add` turns into LF: `always`, or if `auto`, unless the index has CRLF there. */
export async function conversionsOf(
  git: Git,
  config: Config,
  paths: BytePath[],
): Promise<Map<BytePath, 'always' | 'auto'>> {
  const conversions = new Map<BytePath, 'always' | 'auto'>()
  let text = ''
  await eachAttribute(git, ['text', 'eol'], paths, (path, attribute, value) => {
    if (attribute === 'text') return void (text = value)
    if (text === 'unset') return
    if (text === 'auto') conversions.set(path, 'auto')
    else if (text === 'set' || value === 'lf' || value === 'crlf') conversions.set(path, 'always')
    else if (convertsLineEndings(config)) conversions.set(path, 'auto')
  })
  return conversions
}

/** Git takes content with a NUL or a lone CR for binary. */
export function isCrlfText(content: Buffer): boolean {
  return content.includes('\r\n') && !content.includes(0) && !/\r(?!\n)/.test(content.toString('latin1'))
}

export function withLf(content: Buffer): Buffer {
  return Buffer.from(content.toString('latin1').replaceAll('\r\n', '\n'), 'latin1')
}

/** Those of these CRLF files that `git add` would store with LF. */
export async function storedWithLf<T extends Change>(git: Git, config: Config, files: T[]): Promise<T[]> {
  const paths = files.map((file) => file.path)
  const conversions = await conversionsOf(git, config, paths)
  const doubtful = files.filter(({ path, oldMode }) => conversions.get(path) === 'auto' && isBlob(oldMode))
  const stored = doubtful.map(({ path, oldOid }) => ({ path, oid: oldOid }))
  await readObjects(git.offline, stored, ({ path }) => ({
    write: (chunk) => void (chunk.includes('\r') && conversions.delete(path)),
    end: () => undefined,
  }))
  return files.filter((file) => conversions.has(file.path))
}

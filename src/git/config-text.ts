/* The text of our own config entries. `git config` takes one entry for each process, and a job has dozens. */

import type { ConfigEntry } from './program.js'

const KEY = /^([a-z\d-]+)(?:\.([^\n\0]*))?\.([a-z][a-z\d-]*)$/i

/** Tools that read the file as text expect no needless quotes. */
function valueText(value: string): string {
  if (!/^\s|[#;"\\\t\r\n]|\s$/.test(value)) return value
  return `"${value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`
}

interface Line {
  header: string
  text: string
}

function lineOf([key, value]: ConfigEntry): Line | undefined {
  const [, section, subsection, name] = KEY.exec(key) ?? []
  if (!section || !name) return undefined
  const quoted = subsection === undefined ? '' : ` "${subsection.replace(/["\\]/g, '\\$&')}"`
  return { header: `[${section}${quoted}]\n`, text: `\t${name} = ${valueText(value)}\n` }
}

/** False only where the text surely has no value for this key. */
export function mayHaveKey(text: string, key: string): boolean {
  const [, section = '', , name = ''] = KEY.exec(key.toLowerCase()) ?? []
  const lowerCased = text.toLowerCase()
  return lowerCased.includes(`[${section}`) && lowerCased.includes(name)
}

/** A line that is continued can look like a section of its own. */
function continuesLines(text: string): boolean {
  return /\\\r?\n/.test(text)
}

/**
 * What to put at the end of `text` to add the entries, as `git config --add` would. Undefined where git would write
 * elsewhere, into a section further up, or where the text is laid out oddly.
 */
export function textToAppend(text: string, entries: readonly ConfigEntry[]): string | undefined {
  if (continuesLines(text) || !/(^|\n)$/.test(text)) return undefined
  const lastHeader = /^\[.*\]\n(?=(?:\t[^[\n]*\n)*$(?![^]))/m.exec(text)?.[0]
  const sections = new Map<string, string>(lastHeader ? [[lastHeader, '']] : [])
  for (const line of entries.map(lineOf)) {
    if (!line || (!sections.has(line.header) && text.includes(line.header.trimEnd()))) return undefined
    sections.set(line.header, (sections.get(line.header) ?? line.header) + line.text)
  }
  return [...sections.values()].join('')
}

/** `text` with another value for a key. Undefined unless the key stands there once, with one word for its value. */
export function withValue(text: string, entry: ConfigEntry): string | undefined {
  const line = lineOf(entry)
  const name = KEY.exec(entry[0])?.[3] ?? ''
  if (!line || continuesLines(text) || text.toLowerCase().split(name.toLowerCase()).length !== 2)
    return undefined
  const place = new RegExp(`^(\\[.*\\]\\n)(?:\\t[^[\\n]*\\n)*?(\\t${name} = \\w+\\n)`, 'm')
  const [, header, old = ''] = place.exec(text) ?? []
  return header === line.header ? text.replace(old, () => line.text) : undefined
}

/** `text` without the sections that we wrote to include a file of this name, as far as they hold nothing else. */
export function withoutIncludes(text: string, fileName: string): string {
  if (continuesLines(text)) return text
  const section = /^\[includeIf "(?:[^"\\\n]|\\.)*"\]\n\tpath = ([^\n]*)\n(?=\[|$(?![^]))/gm
  return text.replace(section, (whole, file: string) => (file.endsWith(`/${fileName}`) ? '' : whole))
}

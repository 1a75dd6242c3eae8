/* The text of new config entries. `git config` takes one entry for each process, and a job adds dozens. */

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

/**
 * What to put at the end of `text` to add the entries, as `git config --add` would. Undefined where git would write
 * elsewhere, into a section further up, or where the text is laid out oddly.
 */
export function textToAppend(text: string, entries: readonly ConfigEntry[]): string | undefined {
  const continuesLines = /\\\r?\n/.test(text)
  if (continuesLines || !/(^|\n)$/.test(text)) return undefined
  const lastHeader = /^\[.*\]\n(?=(?:\t[^[\n]*\n)*$(?![^]))/m.exec(text)?.[0]
  const sections = new Map<string, string>(lastHeader ? [[lastHeader, '']] : [])
  for (const line of entries.map(lineOf)) {
    if (!line || (!sections.has(line.header) && text.includes(line.header.trimEnd()))) return undefined
    sections.set(line.header, (sections.get(line.header) ?? line.header) + line.text)
  }
  return [...sections.values()].join('')
}

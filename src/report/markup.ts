import { printable, redact } from '../system/text/text.js'

/* Markdown in which a user's text stays text. */

const MAX_TEXT = 300
const MAX_SENTENCE = 2000

function escaped(line: string): string {
  return line.replace(/[!-,:-@[-`{-~]/g, (c) => `&#${c.charCodeAt(0)};`)
}

function prepared(value: string, limit: number): string {
  const line = printable(redact(value))
  return line.length > limit ? `${line.slice(0, limit / 2)}…${line.slice(-limit / 2)}` : line
}

/** Users' text as code. It can start no Markdown, HTML, link, mention or table cell. */
export function code(value: string, limit = MAX_TEXT): string {
  const line = prepared(value, limit)
  if (
    /^[\p{L}\p{N}_./+=,@:'()*-]([\p{L}\p{N} _./+=,@:'()*-]*[\p{L}\p{N}_./+=,@:'()*-])?$/u.test(line) &&
    !line.includes('::')
  )
    return `\`${line}\``
  return `<code>${escaped(line)}</code>`
}

/** A sentence of ours that has users' text in it. */
export function prose(sentence: string): string {
  return escaped(prepared(sentence, MAX_SENTENCE))
}

/** The fence is longer than any run of backticks in the lines. */
function fenced(language: string, lines: string[]): string {
  const text = lines.map((line) => printable(redact(line))).join('\n')
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1)
  return `${fence}${language}\n${text}\n${fence}`
}

export function shellBlock(lines: string[]): string {
  return fenced('sh', lines)
}

export function textBlock(lines: string[]): string {
  return fenced(
    'text',
    lines.map((line) => line.replaceAll('\t', '    ')),
  )
}

/** A header that ends in `:` is aligned to the right. */
export function table(headers: string[], rows: string[][]): string {
  const row = (cells: string[]): string => `| ${cells.join(' | ')} |`
  const rule = headers.map((header) => (header.endsWith(':') ? '---:' : '---'))
  return [row(headers.map((header) => header.replace(/:$/, ''))), row(rule), ...rows.map(row)].join('\n')
}

export function folded(title: string, body: string): string {
  return `<details><summary>${title}</summary>\n\n${body}\n\n</details>`
}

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

/** Longer than any run of backticks in the text. */
function fenceFor(text: string, shortest: number): string {
  return '`'.repeat(Math.max(shortest, ...(text.match(/`+/g) ?? []).map((run) => run.length + 1)))
}

/**
 * Users' text as code, with nothing escaped: the runner masks a secret in a summary only where it finds it unchanged.
 * It cannot stand in a table or in HTML.
 */
export function verbatim(value: string): string {
  const line = printable(redact(value))
  const fence = fenceFor(line, 1)
  return `${fence} ${line} ${fence}`
}

/** As `prose`, but a quotation that would need escaping is `verbatim`. */
export function proseWithQuotes(sentence: string): string {
  return prepared(sentence, MAX_SENTENCE)
    .split(/(?<=^| )('.*?')(?=[,.]?(?: |$))/)
    .map((part, position) => {
      const quotation = position % 2 === 1 ? part.slice(1, -1) : ''
      return escaped(quotation) === quotation ? escaped(part) : verbatim(quotation)
    })
    .join('')
}

/** Tabs stay, as one may be part of a secret that only the runner knows. */
function fenced(language: string, lines: string[]): string {
  const text = lines.map((line) => redact(line).split('\t').map(printable).join('\t')).join('\n')
  const fence = fenceFor(text, 3)
  return `${fence}${language}\n${text}\n${fence}`
}

export function shellBlock(lines: string[]): string {
  return fenced('sh', lines.map(printable))
}

export function textBlock(lines: string[]): string {
  return fenced('text', lines)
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

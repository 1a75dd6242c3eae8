/* Reads the test cases of one JUnit XML file. The file is untrusted: it is streamed, and no DTD is read. */

import fs from 'node:fs'
import { TextDecoder } from 'node:util'
import type { SAXParser, Tag } from 'sax'
import { Failure } from '../../../system/errors.js'
import { cancellation } from '../../../system/process/cancellation.js'
import { formatSize, plural, quoted } from '../../../system/text/text.js'
import { GoRuns } from './go-runs.js'
import type { TestCase } from './test-run.js'

const CHUNK_BYTES = 64 * 1024
/** For an attribute or a comment, which the parser holds whole. */
const MAX_TOKEN = 4 * 1024 ** 2
const MAX_DETAILS = 16 * 1024
const MAX_DEPTH = 100
const MAX_ATTRIBUTES = 1000
/** Every test's identity repeats the names of its suites. */
const MAX_SUITE_NAME = 2000

function decoderFor(start: Buffer): TextDecoder {
  const head = start.toString('latin1', 0, 200)
  if (/^(\xff\xfe|<\0)/.test(head)) return new TextDecoder('utf-16le')
  if (/^(\xfe\xff|\0<)/.test(head)) return new TextDecoder('utf-16be')
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)/.exec(head)?.[1] ?? 'utf-8'
  try {
    // .NET declares UTF-16 in text that is then saved as UTF-8.
    return new TextDecoder(/^utf-?16/i.test(declared) ? 'utf-8' : declared)
  } catch {
    throw new Failure(`its encoding ${quoted(declared)} is unknown`)
  }
}

interface OpenElement {
  tag: string
  /** Set for a suite or a test case. */
  test?: TestCase
  /** Node runs a test that is marked "todo", and does not count its failure. */
  isTodo?: boolean
}

/** Turns the parser's events into test cases. */
class Cases {
  private readonly open: OpenElement[] = []
  private goRuns?: GoRuns
  private isInGoSuite = false
  /** The test whose failure is being read, and how deep that element is. */
  private reading?: { test: TestCase; depth: number }
  private hasRoot = false
  /** The most that any of the file's own counts says. */
  private claimedFailures = 0
  private hasFailure = false

  constructor(private readonly visit: (test: TestCase) => void) {}

  enter({ name: tag, attributes }: Tag): void {
    const parent = this.open.at(-1)
    if (!parent) this.enterRoot(tag)
    if (this.open.length >= MAX_DEPTH)
      throw new Failure(`its elements are nested more than ${MAX_DEPTH} deep`)
    const element: OpenElement = { tag }
    this.open.push(element)
    if (parent && !parent.test) return
    const { name = '', classname = '', status = '', type, message = '' } = attributes
    if (tag === 'testsuites' || tag === 'testsuite')
      this.claim((Number(attributes.failures) || 0) + (Number(attributes.errors) || 0))
    const above = parent?.test?.names ?? []
    const named = (...names: string[]): TestCase => ({
      names: [...above, ...names],
      outcome: /^(notrun|disabled|skipped)$/.test(status) ? 'skipped' : 'passed',
      summary: '',
      details: '',
    })
    if (tag === 'testsuites') element.test = named()
    else if (tag === 'testsuite') element.test = named(name.slice(0, MAX_SUITE_NAME))
    else if (tag === 'testcase') element.test = named(classname, name)
    else if (parent?.test) {
      parent.isTodo ||= tag === 'skipped' && type === 'todo'
      this.noteOutcome(parent.test, tag, message)
    }
  }

  /** Properties lie below the elements that `enter` looks at. */
  noteProperty({ name: tag, attributes }: Tag): void {
    if (tag === 'property' && attributes.name === 'go.version') this.isInGoSuite = true
  }

  /** Only its closing comments tell that Node failed a test whose subtests all passed. */
  comment(text: string): void {
    const count = /^ (?:fail|cancelled) (\d+) $/.exec(text)?.[1]
    if (count && this.open.length === 1) this.claim(Number(count))
  }

  text(text: string): void {
    if (this.reading?.depth !== this.open.length) return
    const { test } = this.reading
    if (test.details.length <= MAX_DETAILS) test.details += text
  }

  leave(): void {
    if (this.reading?.depth === this.open.length) this.reading = undefined
    const { tag, test, isTodo } = this.open.pop() as OpenElement
    if (!test) return
    if (isTodo) test.outcome = 'skipped'
    // A suite counts as a test only if it failed by itself, as when it could not be set up.
    if (tag === 'testcase' || test.outcome === 'failed') this.finish(test)
    if (tag === 'testsuite') this.isInGoSuite = false
  }

  end(): void {
    if (!this.hasRoot) throw new Failure('it is empty')
    for (const test of this.goRuns?.merged() ?? []) this.visit(test)
    if (this.claimedFailures > 0 && !this.hasFailure)
      throw new Failure(`it counts ${plural(this.claimedFailures, 'failure')}, and names no test that failed`)
  }

  private enterRoot(tag: string): void {
    if (tag !== 'testsuites' && tag !== 'testsuite')
      throw new Failure(`it is no JUnit file, as its top element is ${quoted(tag)}`)
    this.hasRoot = true
  }

  private claim(failures: number): void {
    this.claimedFailures = Math.max(this.claimedFailures, failures)
  }

  private noteOutcome(test: TestCase, tag: string, message: string): void {
    const isFailure = tag === 'failure' || tag === 'error'
    const isRetried = tag === 'flakyFailure' || tag === 'flakyError'
    this.hasFailure ||= isFailure || isRetried
    if (test.outcome === 'failed') return
    if (isRetried) test.outcome = 'flaky'
    if (tag === 'skipped') test.outcome = 'skipped'
    if (!isFailure) return
    test.outcome = 'failed'
    test.summary = message
    this.reading = { test, depth: this.open.length }
  }

  private finish(test: TestCase): void {
    test.summary = shortened(test.summary)
    test.details = shortened(test.details)
    if (this.isInGoSuite) (this.goRuns ??= new GoRuns()).add(test)
    else this.visit(test)
  }
}

/** It cuts between lines or words, as half a secret could no longer be masked. */
function shortened(text: string): string {
  if (text.length <= MAX_DETAILS) return text
  const end = text.lastIndexOf('\n', MAX_DETAILS)
  return text.slice(0, end > 0 ? end : Math.max(text.lastIndexOf(' ', MAX_DETAILS), 0))
}

async function parserFor(cases: Cases): Promise<SAXParser> {
  const { default: sax } = await import(/* webpackMode: "eager" */ 'sax')
  Object.assign(sax, { MAX_BUFFER_LENGTH: MAX_TOKEN })
  const parser = sax.parser(true)
  let attributes = 0
  parser.onattribute = () => {
    if (++attributes > MAX_ATTRIBUTES) throw new Failure(`an element has over ${MAX_ATTRIBUTES} attributes`)
  }
  parser.onopentag = (tag) => {
    attributes = 0
    cases.noteProperty(tag as Tag)
    cases.enter(tag as Tag)
  }
  parser.ontext = (text) => cases.text(text)
  parser.oncdata = (text) => cases.text(text)
  parser.oncomment = (text) => cases.comment(text)
  parser.onclosetag = () => cases.leave()
  parser.onerror = ({ message }) => {
    // Tools write `&#27;` for a colour, which XML forbids. Such an entity stays text, as does one from a DTD.
    if (message.startsWith('Invalid character entity')) return void parser.resume()
    if (message.startsWith('Max buffer length'))
      throw new Failure(`it has an attribute or comment of more than ${formatSize(MAX_TOKEN)}`)
    const why = /^(Unclosed root|Unexpected end)/.test(message) ? 'is cut off' : 'is not well-formed XML'
    throw new Failure(`it ${why} at line ${parser.line + 1}`)
  }
  return parser
}

/** Calls `visit` for each test. It throws a `Failure` that completes the sentence "The file cannot be read: ". */
export async function readJUnit(file: string, size: number, visit: (test: TestCase) => void): Promise<void> {
  const cases = new Cases(visit)
  const parser = await parserFor(cases)
  let decoder: TextDecoder | undefined
  // A process that the script left behind may write for ever.
  const chunks = fs.createReadStream(file, { highWaterMark: CHUNK_BYTES, end: size })
  for await (const chunk of chunks as AsyncIterable<Buffer>) {
    cancellation.throwIfAborted()
    decoder ??= decoderFor(chunk)
    parser.write(decoder.decode(chunk, { stream: true })).flush()
  }
  parser.close()
  cases.end()
}

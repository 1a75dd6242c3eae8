/* Sums up the test cases of one worktree. */

import { createHash } from 'node:crypto'
import { pathToFileURL } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import { TEST_ID_LENGTH, type TestRun } from '../../../report/test-results.js'
import { Failure } from '../../../system/errors.js'
import { withSlashes } from '../../../system/fs/paths.js'
import { plural } from '../../../system/text/text.js'

export interface TestCase {
  /** Its suites from the outside in, then its class, then its own name. */
  names: string[]
  /** A `flaky` test failed, and then passed when it was tried again. */
  outcome: 'passed' | 'flaky' | 'failed' | 'skipped'
  /** The `message` attribute of its first failure, and the start of that element's text. */
  summary: string
  details: string
}

const MAX_TESTS = 1_000_000
const MAX_NAME = 300
const MAX_MESSAGE = { characters: 1000, lines: 15 }
/** How many of the failing tests keep their names, and how many their messages too. */
const MAX_NAMED = 10_000
export const MAX_EXPLAINED = 1000

export function refuseMoreTests(count: number): void {
  if (count < MAX_TESTS) return
  throw new Failure(`there are more than ${plural(MAX_TESTS, 'test')}, which is the limit for one worktree`)
}

/** A slice of a string keeps the whole chunk of the file in memory, and a copy does not. */
export function copyOf(text: string): string {
  return Buffer.from(text).toString()
}

/** What pytest, Node and jest-junit write where they have no name for a suite or a class. */
const NO_NAME = /^(|pytest|test|undefined)$/
const STACK_FRAME = /^\s+at \S.*[\d)]( \{)?$/
const NOT_THE_USERS = /node_modules|node:|\((<anonymous>|index \d+)\)|org\.junit|org\.opentest4j/

/** A suite or class is left out where a later part repeats it. */
function nameToShow(names: string[]): string {
  const parts = names.map((name) => name.trim())
  const own = parts.pop() ?? ''
  // jest-junit gives the whole name twice, and calls the suite after the file's first test.
  if (own && parts.at(-1) === own) return own
  const isNews = (part: string, position: number): boolean =>
    !NO_NAME.test(part) && !own.startsWith(`${part} `) && own !== part && parts[position + 1] !== part
  return [...parts.filter(isNews), own].filter(Boolean).join(' › ') || '(no name)'
}

/** What went wrong, and the first place in the project's own code. */
function messageToShow(summary: string, details: string): string {
  const squeezed = (text: string): string => text.slice(0, 400).replace(/\s/g, '')
  const isRepeated = squeezed(details).includes(squeezed(summary).slice(0, 100))
  const lines = (isRepeated ? details : `${summary}\n${details}`)
    .trim()
    .split('\n')
    .map((line) => line.trimEnd())
    .filter(Boolean)
  const stackStart = lines.findIndex((line) => STACK_FRAME.test(line))
  const place = lines.find((line) => STACK_FRAME.test(line) && !NOT_THE_USERS.test(line))
  const shown = lines.slice(0, stackStart < 0 ? undefined : stackStart).slice(0, MAX_MESSAGE.lines)
  return [...shown, ...(place ? [`  ${place.trim().replace(/ \{$/, '')}`] : [])].join('\n')
}

function cut(text: string, length: number): string {
  return copyOf(text.length > length ? `${text.slice(0, length)}…` : text)
}

/** Each worktree has its own folder, which must not make one test look like two. */
function relativeTo(folders: string[]): (text: string) => string {
  const forms = folders.flatMap((folder) => [pathToFileURL(folder).href, folder, withSlashes(folder)])
  const literals = forms.sort((a, b) => b.length - a.length).map((form) => form.replace(/[^\w/]/g, '\\$&'))
  const pattern = new RegExp(`(?:${literals.join('|')})(?:([\\\\/])|(?![\\w.-]))`, 'g')
  return (text) => text.replace(pattern, (_, slash?: string) => (slash ? '' : '.'))
}

export class TestTally {
  private readonly run: TestRun = {
    passed: 0,
    failed: 0,
    skipped: 0,
    flaky: 0,
    passedIds: '',
    failedIds: '',
    failures: [],
  }
  private readonly relative: (text: string) => string

  /** `folders` are the worktree's paths. `hide` masks secrets, and gets each text before it is cut. */
  constructor(
    folders: string[],
    private readonly hide: (text: string) => string,
  ) {
    this.relative = relativeTo(folders)
  }

  get count(): number {
    return this.run.passed + this.run.failed + this.run.skipped
  }

  add(test: TestCase): void {
    const { run } = this
    refuseMoreTests(this.count)
    if (test.outcome === 'skipped') return void run.skipped++
    const id = createHash('sha256')
      .update(this.relative(test.names.join('\0')))
      .digest('base64url')
      .slice(0, TEST_ID_LENGTH)
    if (test.outcome === 'failed') return this.addFailure(id, test)
    if (test.outcome === 'flaky') run.flaky++
    run.passed++
    run.passedIds += id
  }

  result(): TestRun {
    return this.run
  }

  private addFailure(id: string, { names, summary, details }: TestCase): void {
    const { run } = this
    run.failed++
    run.failedIds += id
    if (run.failed > MAX_NAMED) return
    const safe = (text: string): string =>
      this.relative(this.hide(stripVTControlCharacters(text.replace(/&#(27|x1b);/gi, '\x1b'))))
    const message = run.failed > MAX_EXPLAINED ? '' : messageToShow(safe(summary), safe(details))
    run.failures.push({
      id,
      name: cut(nameToShow(names.map(safe)), MAX_NAME),
      message: cut(message, MAX_MESSAGE.characters),
    })
  }
}

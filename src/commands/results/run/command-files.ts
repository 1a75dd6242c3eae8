/*
 * The files through which a script talks to the runner. Each script has its own, as a `run:` step does: scripts
 * that shared one would tear each other's lines, overwrite ours, or mix encodings. They join the step's at the end.
 */

import fs from 'node:fs'
import { Failure, messageOf } from '../../../system/errors.js'
import { isWindows, lstat } from '../../../system/fs/files.js'

/** `pairs` hold names and values. The state of a `run:` step reaches nobody, and ours is not the script's to change. */
const FILES = {
  GITHUB_OUTPUT: 'pairs',
  GITHUB_ENV: 'pairs',
  GITHUB_PATH: 'text',
  GITHUB_STEP_SUMMARY: 'text',
  GITHUB_ARTIFACTS: 'text',
  GITHUB_STATE: 'dropped',
} as const

type Variable = keyof typeof FILES

function fromUtf32(bytes: Buffer): string {
  const points = Array.from({ length: bytes.length >> 2 }, (_, at) => bytes.readUInt32LE(at * 4))
  return points.map((point) => String.fromCodePoint(point)).join('')
}

/** By byte order mark, in hex. A mark that begins with another stands before it. */
const WIDE_ENCODINGS: [string, (bytes: Buffer) => string][] = [
  ['fffe0000', fromUtf32],
  ['0000feff', (bytes) => fromUtf32(Buffer.from(bytes).swap32())],
  ['fffe', (bytes) => bytes.toString('utf16le')],
  ['feff', (bytes) => Buffer.from(bytes).swap16().toString('utf16le')],
]

/** The runner reads a file by its byte order mark. Windows PowerShell's `>>` writes UTF-16. */
export function decodeCommandFile(bytes: Buffer, onWindows = isWindows): string {
  const start = bytes.toString('hex', 0, 4)
  const decode = WIDE_ENCODINGS.find(([mark]) => start.startsWith(mark))?.[1]
  const text = (decode ? decode(bytes) : bytes.toString()).replace(/^\ufeff/, '')
  // Such a file has Windows' line breaks, whatever system it is on.
  return decode && !onWindows ? text.replaceAll('\r\n', '\n') : text
}

interface Pairs {
  values: Record<string, string>
  /** The text that they were read from. */
  sound: string
  /** What is wrong with the rest. */
  fault?: string
}

/** Reads `name=value` lines and `name<<END` blocks as the runner does, which keeps those before a fault. */
export function parsePairs(text: string, variable: string, onWindows = isWindows): Pairs {
  const lineBreak = onWindows ? /\r?\n$/ : /\n$/
  const whole = text.split(/(?<=\n)/)
  const lines = whole.map((line) => line.replace(lineBreak, ''))
  const pairs: [string, string][] = []
  const upTo = (end: number, fault?: string): Pairs => ({
    values: Object.fromEntries(pairs),
    sound: whole.slice(0, end).join(''),
    fault,
  })
  for (let at = 0; at < lines.length; at++) {
    if (!lines[at]) continue
    const [, name, operator, rest = ''] = /^(.*?)(=|<<)(.*)$/s.exec(lines[at] ?? '') ?? []
    if (!name || (operator === '<<' && !rest))
      return upTo(at, `line ${at + 1} of its ${variable} is neither name=value nor name<<END`)
    if (operator === '=') {
      pairs.push([name, rest])
      continue
    }
    const end = lines.indexOf(rest, at + 1)
    if (end < 0) return upTo(at, `the block at line ${at + 1} of its ${variable} has no closing line`)
    const block = whole.slice(at + 1, end).join('')
    pairs.push([name, block.replace(lineBreak, '')])
    at = end
  }
  return upTo(lines.length)
}

export class CommandFiles {
  /** The variables that name the script's own files. */
  readonly variables: Partial<Record<Variable, string>> = {}

  /** `stepEnv` names the step's files. Outside a workflow there are none, and a script has only outputs. */
  constructor(
    prefix: string,
    private readonly stepEnv: NodeJS.ProcessEnv,
  ) {
    for (const variable of Object.keys(FILES) as Variable[]) {
      if (variable !== 'GITHUB_OUTPUT' && !stepEnv[variable]) continue
      const file = `${prefix}-${variable.toLowerCase()}`
      fs.writeFileSync(file, '')
      this.variables[variable] = file
    }
  }

  /** Adds each file to the step's. As for the runner, a fault in one fails the script, and the others count. */
  passOn(): { outputs: Record<string, string>; trouble?: string } {
    let outputs = {}
    let trouble: string | undefined
    for (const [variable, file] of Object.entries(this.variables) as [Variable, string][]) {
      if (FILES[variable] === 'dropped' || !lstat(file)?.size) continue
      try {
        const text = decodeCommandFile(fs.readFileSync(file))
        const pairs = FILES[variable] === 'pairs' ? parsePairs(text, variable) : undefined
        if (pairs && variable === 'GITHUB_OUTPUT') outputs = pairs.values
        const stepFile = this.stepEnv[variable]
        if (stepFile) fs.appendFileSync(stepFile, `${pairs?.sound ?? text}\n`)
        if (pairs?.fault) throw new Failure(pairs.fault)
      } catch (error) {
        const what = variable === 'GITHUB_OUTPUT' ? 'Its outputs' : 'What it left for the runner'
        trouble ??= `${what} cannot be read: ${messageOf(error)}.`
      }
    }
    return { outputs, trouble }
  }
}

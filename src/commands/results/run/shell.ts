/* Turns `shell` and `script` into a program to start, by the rules of a workflow's `run:` step. */

import fs from 'node:fs'
import path from 'node:path'
import { badInput } from '../../../system/errors.js'
import { isWindows } from '../../../system/fs/files.js'
import { pathFolders } from '../../../system/fs/paths.js'
import { quoted, suggestion } from '../../../system/text/text.js'

interface Shell {
  /** The first that is installed is used. */
  programs: string[]
  /** As on a command line, with `{0}` for the script's file. */
  args: string
  extension: string
  wrap?: (script: string) => string
}

const withCrLf = (text: string): string => text.replaceAll('\n', '\r\n')

function powerShell(program: string): Shell {
  // A runner's machine may set its tools up in a profile. A person's profile is for the prompt.
  const profile = process.env.GITHUB_ACTIONS ? '' : '-NoProfile '
  return {
    programs: [program],
    // The runner's `-command` would turn every exit code into 1.
    args: `${profile}-NonInteractive -ExecutionPolicy Bypass -File {0}`,
    extension: '.ps1',
    wrap(script) {
      const text = `$ErrorActionPreference = 'Stop'\n${script}\nif (Test-Path variable:LASTEXITCODE) { exit $LASTEXITCODE }`
      // Without the mark, Windows PowerShell does not read UTF-8.
      return `\ufeff${isWindows ? withCrLf(text) : text}`
    },
  }
}

const RUNNERS_SHELLS: Record<string, Shell> = {
  bash: { programs: ['bash'], args: '--noprofile --norc -e -o pipefail {0}', extension: '.sh' },
  sh: { programs: ['sh'], args: '-e {0}', extension: '.sh' },
  pwsh: powerShell('pwsh'),
  powershell: powerShell('powershell'),
  cmd: {
    programs: ['cmd'],
    args: '/D /E:ON /V:OFF /S /C "CALL "{0}""',
    extension: '.cmd',
    wrap: (script) => withCrLf(`@echo off\n${script}`),
  },
  python: { programs: ['python', 'python3'], args: '{0}', extension: '.py' },
}

const SHELLS: Record<string, Shell> = {
  ...RUNNERS_SHELLS,
  node: { programs: ['node'], args: '{0}', extension: '.cjs' },
}

function shellIn(shells: Record<string, Shell>, name: string): Shell | undefined {
  return Object.hasOwn(shells, name.toLowerCase()) ? shells[name.toLowerCase()] : undefined
}

/** A word in single quotes, which the runner does not know, or one as .NET reads it from a command line. */
const WORD = /'([^']*)'(?!\S)|(?:\\[\\"]|"(?:\\[\\"]|[^"])*"?|[^\s"])+/g

/** `"` groups, `\"` is a quote, and so is `""` within a group. Backslashes are plain, except before a quote. */
function unquoted(word: string): string {
  let isInQuotes = false
  let text = ''
  for (let at = 0; at < word.length; at++) {
    const slashes = /^\\+(?=")/.exec(word.slice(at))?.[0].length ?? 0
    if (slashes > 0) {
      text += '\\'.repeat(slashes >> 1) + '"'.repeat(slashes % 2)
      at += slashes - 1 + (slashes % 2)
    } else if (word[at] !== '"') text += word.charAt(at)
    else if (isInQuotes && word[at + 1] === '"') text += word.charAt(++at)
    else isInQuotes = !isInQuotes
  }
  return text
}

/** The runner fills in `{0}` with .NET's `Format`, in which a brace is doubled. We take a lone brace as it is. */
function filledIn(text: string, file: string, template: string): string {
  const fields = /\{\{|\}\}|\{0\}/g
  const isFormat = !/[{}]/.test(template.replace(fields, ''))
  return text.replace(isFormat ? fields : /\{0\}/g, (found) => (found === '{0}' ? file : found.charAt(0)))
}

export function argumentsOf(template: string, file: string): string[] {
  return [...template.matchAll(WORD)].map(([word, inSingleQuotes]) =>
    filledIn(inSingleQuotes ?? unquoted(word), file, template),
  )
}

/** PowerShell's statements that only comments may precede. A line added before one breaks the script. */
const MUST_COME_FIRST = /^(?:\s|#[^\n]*\n|<#(?:(?!#>).)*#>)*(?:using\s|param\s*\(|\[CmdletBinding)/is

/** A command with `{0}` gets the extension and the added lines of the shell that it starts with. */
function shellNamed(name: string, script: string): Shell {
  const known = shellIn(SHELLS, name)
  if (known) return known
  if (!name.includes('{0}')) {
    const names = Object.keys(SHELLS)
    throw badInput(
      'shell',
      `${quoted(name)} is not one of ${names.join(', ')}, or a command with {0} for the script.${suggestion(name, names)}`,
    )
  }
  const [, first = '', args = ''] = /^("[^"]*"|'[^']*'|\S+)\s*(.*)$/s.exec(name) ?? []
  const program = first.replace(/^(["'])(.*)\1$/, '$2')
  const { extension = '', wrap } = shellIn(RUNNERS_SHELLS, program) ?? {}
  const staysAsItIs = extension === '.ps1' && MUST_COME_FIRST.test(script)
  return { programs: [program], args, extension, wrap: staysAsItIs ? undefined : wrap }
}

/** The file names that a program may have. On Windows `PATHEXT` says which endings can be left out. */
export function fileNamesOf(program: string, pathExt: string | undefined): string[] {
  const endings = (pathExt || '.com;.exe;.bat;.cmd').toLowerCase().split(';').filter(Boolean)
  const hasEnding = endings.some((ending) => program.toLowerCase().endsWith(ending))
  return hasEnding ? [program] : endings.map((ending) => program + ending)
}

function findShell(program: string): string | undefined {
  const names = isWindows ? fileNamesOf(program, process.env.PATHEXT) : [program]
  const files = path.isAbsolute(program)
    ? [program, ...names]
    : pathFolders().flatMap((folder) => names.map((name) => path.join(folder, name)))
  return files.find((file) => fs.existsSync(file) && fs.statSync(file).isFile())
}

export interface Invocation {
  program: string
  args: string[]
  /** The arguments are already quoted, as cmd.exe needs them. */
  isVerbatim: boolean
  file: string
  content: string
}

function commandFor(program: string, template: string, file: string): Omit<Invocation, 'file' | 'content'> {
  const isBatchFile = /\.(cmd|bat)$/i.test(program)
  if (!isWindows || !(isBatchFile || /^cmd\.exe$/i.test(path.basename(program))))
    return { program, args: argumentsOf(template, file), isVerbatim: false }
  const line = filledIn(template.replace(/(?<!\S)\{0\}(?!\S)/g, '"{0}"'), file, template)
  if (!isBatchFile) return { program, args: [line], isVerbatim: true }
  // Node starts no batch file by itself.
  const cmd = process.env.ComSpec ?? findShell('cmd') ?? 'cmd.exe'
  return { program: cmd, args: [`/D /S /C ""${program}" ${line}"`], isVerbatim: true }
}

/** How to run `script` from a file in `folder`. The script itself never passes through a command line. */
export function invocationFor(name: string | undefined, script: string, folder: string): Invocation {
  const preferred = isWindows ? 'pwsh' : 'bash'
  const fallback = isWindows ? 'powershell' : 'sh'
  const shell = shellNamed(name ?? (findShell(preferred) ? preferred : fallback), script)
  const program = shell.programs.map(findShell).find(Boolean)
  if (!program)
    throw badInput(
      'shell',
      `${quoted(shell.programs[0] ?? '')} is not installed, or not on PATH. Install it, or choose another.`,
    )
  const file = path.join(folder, `script${shell.extension}`)
  const text = `${script.replaceAll('\r\n', '\n')}\n`
  return { ...commandFor(program, shell.args, file), file, content: shell.wrap?.(text) ?? text }
}

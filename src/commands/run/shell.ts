import path from 'node:path'
import { badInput } from '../../system/errors.js'
import { isWindows } from '../../system/fs/files.js'
import { findProgram } from '../../system/fs/paths.js'
import { quoted, suggestion } from '../../system/text/text.js'

interface Shell {
  /** The first that is installed is used. */
  programs: string[]
  args: string[]
  extension: string
  wrap?: (script: string) => string
}

const powerShell = (program: string): Shell => ({
  programs: [program],
  args: ['-NoProfile', '-NonInteractive', '-ExecutionPolicy', 'Bypass', '-File', '{0}'],
  extension: '.ps1',
  wrap: (script) =>
    `\ufeff$ErrorActionPreference = 'Stop'\n${script}\nif (Test-Path variable:LASTEXITCODE) { exit $LASTEXITCODE }`,
})

/** Each stops at the first failing command, as in a workflow's `run` step. */
const SHELLS: Record<string, Shell> = {
  bash: { programs: ['bash'], args: ['--noprofile', '--norc', '-eo', 'pipefail', '{0}'], extension: '.sh' },
  sh: { programs: ['sh'], args: ['-e', '{0}'], extension: '.sh' },
  pwsh: powerShell('pwsh'),
  powershell: powerShell('powershell'),
  cmd: {
    programs: ['cmd'],
    args: ['/D', '/E:ON', '/V:OFF', '/C', 'CALL', '{0}'],
    extension: '.cmd',
    wrap: (script) => `@echo off\n${script}`.replaceAll('\n', '\r\n'),
  },
  python: { programs: ['python', 'python3'], args: ['{0}'], extension: '.py' },
  node: { programs: ['node'], args: ['{0}'], extension: '.cjs' },
}

function shellNamed(name: string): Shell {
  if (Object.hasOwn(SHELLS, name.toLowerCase())) return SHELLS[name.toLowerCase()] as Shell
  if (!name.includes('{0}')) {
    const names = Object.keys(SHELLS)
    throw badInput(
      'shell',
      `${quoted(name)} is not one of ${names.join(', ')}, or a command with {0} for the script.${suggestion(name, names)}`,
    )
  }
  const [program = '', ...args] = (name.match(/"[^"]*"|'[^']*'|\S+/g) ?? []).map((word) =>
    word.replace(/^(["'])(.*)\1$/, '$2'),
  )
  return { programs: [program], args, extension: SHELLS[program]?.extension ?? '' }
}

export interface Invocation {
  program: string
  args: string[]
  file: string
  content: string
}

/** How to run `script` from a file in `folder`. The script itself never passes through a command line. */
export function invocationFor(name: string | undefined, script: string, folder: string): Invocation {
  const [preferred, fallback] = isWindows ? ['pwsh', 'powershell'] : ['bash', 'sh']
  const shell = shellNamed(name ?? (findProgram(preferred) ? preferred : fallback))
  const program = shell.programs
    .map((candidate) => (path.isAbsolute(candidate) ? candidate : findProgram(candidate)))
    .find(Boolean)
  if (!program)
    throw badInput(
      'shell',
      `${quoted(shell.programs[0] ?? '')} is not installed, or not on PATH. Install it, or choose another.`,
    )
  const file = path.join(folder, `script${shell.extension}`)
  const text = `${script.replaceAll('\r\n', '\n')}\n`
  return {
    program,
    args: shell.args.map((arg) => arg.replaceAll('{0}', () => file)),
    file,
    content: shell.wrap?.(text) ?? text,
  }
}

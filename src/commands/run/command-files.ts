/* Each script has a `GITHUB_OUTPUT` file of its own, so that scripts do not overwrite each other's outputs. */

import fs from 'node:fs'
import { Failure } from '../../system/errors.js'
import { isWindows, readText } from '../../system/fs/files.js'

/** Reads `name=value` lines and `name<<END` blocks, as the runner does. */
export function parseOutputs(text: string): Record<string, string> {
  const lines = text.replace(/^\ufeff/, '').split(isWindows ? /\r?\n/ : '\n')
  const outputs: [string, string][] = []
  for (let at = 0; at < lines.length; at++) {
    if (!lines[at]) continue
    const [, name, operator, rest = ''] = /^(.*?)(=|<<)(.*)$/s.exec(lines[at] ?? '') ?? []
    if (!name || (operator === '<<' && !rest))
      throw new Failure(`line ${at + 1} of its GITHUB_OUTPUT is neither name=value nor name<<END`)
    const end = operator === '<<' ? lines.indexOf(rest, at + 1) : at
    if (end < 0) throw new Failure(`the block at line ${at + 1} of its GITHUB_OUTPUT has no closing line`)
    outputs.push([name, operator === '=' ? rest : lines.slice(at + 1, end).join('\n')])
    at = end
  }
  return Object.fromEntries(outputs)
}

/** Reads a script's outputs, and adds them to the step's if there is one. */
export function takeOutputs(file: string, stepFile: string | undefined): Record<string, string> {
  // Windows PowerShell appends in UTF-16.
  const isUtf16 = readText(file)?.startsWith('\ufffd\ufffd')
  const text = (isUtf16 ? fs.readFileSync(file, 'utf16le') : (readText(file) ?? '')).replace(/^\ufeff/, '')
  const outputs = parseOutputs(text)
  if (stepFile && text) fs.appendFileSync(stepFile, `${text}\n`)
  return outputs
}

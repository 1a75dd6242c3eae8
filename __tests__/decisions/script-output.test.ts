import { expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import { Readable } from 'node:stream'
import { Masks } from '../../src/commands/results/run/masks.js'
import { ScriptLog } from '../../src/commands/results/run/script-log.js'
import { argumentsOf, fileNamesOf, invocationFor } from '../../src/commands/results/run/shell.js'
import { CommandFiles, decodeCommandFile, parsePairs } from '../../src/commands/results/run/command-files.js'
import { forRunner } from '../../src/system/text/runner-commands.js'
import { parseCommands } from '../support/workflow-commands.js'

const folder = path.resolve('/trees/dev')

/** What the runner is given of a script's output, and what it obeys of that. */
async function passed(...chunks: string[]) {
  const log = new ScriptLog({ name: 'dev', path: folder }, new Masks())
  let text = ''
  for await (const piece of forRunner(log.read(Readable.from(chunks)))) text += piece
  return { text, commands: parseCommands(text).filter(({ name }) => name !== 'stop-commands') }
}

test.each([
  ['::add-mask::hunter2', 'hunter2'],
  ['::ADD-MASK::hunter2', 'hunter2'],
  [' \t\u00a0::Add-Mask::hunter2', 'hunter2'],
  ['::add-mask a=b::hunter2', 'hunter2'],
  ['::add-mask ::hunter2\r', 'hunter2'],
  ['50%\r::add-mask::hunter2', 'hunter2'],
  ['::add-mask::a::b', 'a::b'],
  ['::add-mask::x', 'x'],
  ['::add-mask::100%25%0Asure', '100%\nsure'],
  ['::add-mask::%250A', '%0A'],
  ['::add-mask::https://me:pw@host', 'https://me:pw@host'],
  ['##[add-mask]hunter2', 'hunter2'],
  ['12:00 ##[ADD-MASK a=b;]hunter2', 'hunter2'],
  ['::unknown::##[add-mask]hunter2', 'hunter2'],
  ['##[add-mask]a%3Bb%5D', 'a;b]'],
  ['::stop-commands::t\n::add-mask::hunter2', 'hunter2'],
])('%j masks %j', async (line, secret) => {
  const { commands, text } = await passed(`${line}\n`, `<${secret}>\n`)
  expect(commands).toEqual([{ name: 'add-mask', properties: {}, message: secret }])
  expect(text).toMatch(/<(\*\*\*|https:\/\/\*\*\*@host)>/)
})

test.each([
  '+ echo ::add-mask::x',
  ':: add-mask::x',
  '::add-mask:x',
  '::add-masks::x',
  '::add_mask::x',
  '::add-mask\t::x',
  '::add-mask::',
  '::add-mask::  ',
  '#[add-mask]x',
  '## [add-mask]x',
  '##[add-mask x',
  '##[other] ##[add-mask]x',
  '::debug::##[error]x',
  'std::error::Error',
  '::set-output name=a::b',
  '::endgroup::',
])('%j stays text', async (line) => {
  const { commands, text } = await passed(`${line}\n`)
  expect([commands, text]).toEqual([[], expect.stringContaining(`\n${line}\n`)])
})

test('a command or a secret may arrive in pieces, and the last line needs no line break', async () => {
  const { commands, text } = await passed('::add-', 'mask::hun', 'ter2\r', '\n<hunt', 'er2>')
  expect([commands.map(({ message }) => message), text]).toEqual([
    ['hunter2'],
    expect.stringContaining('<***>\n'),
  ])
})

test.each([
  ['::error::no', 'error', {}, 'dev: no'],
  ['##[WARNING file=a.c;line=3]a%0Ab', 'warning', { file: 'a.c', line: '3' }, 'dev: a\nb'],
  ['::notice title=a%2Cb,endLine=4,repo=x::', 'notice', { title: 'a,b', endLine: '4' }, 'dev: '],
  [`::error file=${path.join(folder, 'src', 'a.c')}::no`, 'error', { file: 'src/a.c' }, 'dev: no'],
  ['::error file=./a.c::no', 'error', { file: 'a.c' }, 'dev: no'],
  ['::error file=../dev2/a.c::no', 'error', { file: '../dev2/a.c' }, 'dev: no'],
  ['::stop-commands::t\n::error::text\n::t::\n::error::no', 'error', {}, 'dev: no'],
])('%j is an annotation that names the worktree', async (line, name, properties, message) => {
  expect((await passed(line)).commands).toEqual([{ name, properties, message }])
})

test.each([
  ['a=1\n\nb=x=y<<z\na=2', { a: '2', b: 'x=y<<z' }],
  ['a<<E=1\nx\n\nE\nE=1\nb=', { a: 'x\n\nE', b: '' }],
  ['a<<E\nE\n', { a: '' }],
])('the outputs file %j is read', (text, outputs) =>
  expect(parsePairs(text, 'GITHUB_OUTPUT')).toEqual({ values: outputs, sound: text }),
)

test.each(['word', '=1\nb=2', '<<E\nE', 'a<<\n\n', 'a<<E\nx\n E'])(
  'an outputs file is refused from %j on',
  (text) =>
    expect(parsePairs(`first=1\n${text}`, 'GITHUB_OUTPUT')).toEqual({
      values: { first: '1' },
      sound: 'first=1\n',
      fault: expect.stringContaining('line 2 of its GITHUB_OUTPUT'),
    }),
)

/** What the step's file holds after each script has overwritten its own with one of `texts`. */
function joined(variable, ...texts: string[]) {
  const temp = fs.mkdtempSync(path.join(os.tmpdir(), 'command-files-'))
  try {
    const env = { [variable]: path.join(temp, 'step') }
    const ends = texts.map((text, position) => {
      const files = new CommandFiles(path.join(temp, String(position)), env)
      fs.writeFileSync({ ...env, ...files.variables }[variable], text)
      return files.passOn()
    })
    return { ends, lines: fs.readFileSync(env[variable], 'utf8').split('\n').filter(Boolean) }
  } finally {
    fs.rmSync(temp, { recursive: true })
  }
}

test.each(['GITHUB_OUTPUT', 'GITHUB_ENV'])(
  'a script that dies within a block of its %s passes on what it wrote before',
  (variable) => {
    const { ends, lines } = joined(variable, 'a=1\nlog<<END\nhalf\n', 'b=2')
    expect(lines).toEqual(['a=1', 'b=2'])
    expect(ends.map(({ trouble }) => trouble)).toEqual([
      expect.stringContaining('no closing line'),
      undefined,
    ])
  },
)

test("scripts do not overwrite each other's GITHUB_ARTIFACTS", () =>
  expect(joined('GITHUB_ARTIFACTS', '/a.tgz', '/b.tgz').lines).toEqual(['/a.tgz', '/b.tgz']))

test('on Windows a block in UTF-16 keeps its line breaks', () => {
  const text = decodeCommandFile(Buffer.from('\ufeffa<<E\r\nx\r\ny\r\nE\r\n', 'utf16le'), true)
  expect(parsePairs(text, 'GITHUB_OUTPUT', true).values).toEqual({ a: 'x\r\ny' })
})

const base64 = (text: string) => Buffer.from(text).toString('base64')
const hidden = (secret: string, text: string) => new Masks().with([secret]).hide(text)

test.each([
  ['pass word/1', base64('pass word/1'), '***'],
  ['pass word/1', base64('me:pass word/1'), 'bWU6***'],
  ['pass word/1', base64('m:pass word/1'), 'bTpw***'],
  ['pass word/1', base64('you:pass word/1'), 'eW91OnBh***'],
  ['pass word/1', base64('pass word/1\n'), '***LzEK'],
  [' padded ', base64(' padded '), '***'],
  ['one\ntwo', base64('one\ntwo'), '***'],
  ['one\ntwo', '"one\\ntwo"', '"***"'],
  ["it's (1)/é", 'it%27s%20%281%29%2F%C3%A9', '***'],
  ["it's (1)/é", "it's%20(1)%2F%C3%A9", '***'],
  ["it's", "'it''s'", "'***'"],
  ['a"b\\c', 'a\\"b\\\\c a\\"b\\c', '*** ***'],
  ['a\u2028b', 'a\\u2028b', '***'],
  ['<a&"b\'>', '&lt;a&amp;&quot;b&apos;&gt;', '***'],
  ['"in quotes"', 'in quotes', '***'],
  ['"short"', 'short', 'short'],
  ['first&second&third!', 'first&second& | third!', '*** | ***'],
  ['first&+second&third', 'first&+ s econd&third', '*** s ***'],
  ['ab&cd', 'ab& cd', 'ab& cd'],
  ['abab', 'xababab.abababab', 'x***.***'],
  ['ab', 'b ab a', 'b *** a'],
  ['hunter2', 'hunter Hunter2 \u00e8unter2', 'hunter Hunter2 \u00e8unter2'],
])('the secret %j in %j leaves %j', (secret, text, expected) => expect(hidden(secret, text)).toBe(expected))

test('secrets that overlap leave no piece of either', () =>
  expect(new Masks().with(['abcdef', 'defghi', 'c']).hide('<abcdefghi>')).toBe('<***>'))

test('a line of megabytes stays one line, and a secret is hidden wherever a piece of it ends', async () => {
  const filler = '😀'.repeat(600_000)
  const { text } = await passed('::add-mask::hunter2\n', `${filler}.hun`, `ter2${filler}`, 'end')
  expect(text.includes(`\n${filler}.***${filler}end\n`)).toBe(true)
})

test.each(['::T::', '  ::t::', 'x ##[t]'])('%j ends a pause of commands', async (line) =>
  expect((await passed(`::stop-commands::t\n${line}\n::error::no`)).commands).toHaveLength(1),
)

test.each([
  [true, { a: '1', b: 'x\r\ny' }],
  [false, { a: '1\r', b: 'x\r\ny\r' }],
])('a carriage return ends a line of a command file on Windows (%s) only', (onWindows, pairs) =>
  expect(parsePairs('a=1\r\nb<<E\r\nx\r\ny\r\nE\r\n', 'GITHUB_ENV', onWindows).values).toEqual(pairs),
)

test.each([
  '613dc3a9',
  'efbbbf613dc3a9',
  'fffe61003d00e900',
  'feff0061003d00e9',
  'fffe0000610000003d000000e9000000',
  '0000feff000000610000003d000000e9',
])('the command file %s is read by its byte order mark', (hex) =>
  expect(decodeCommandFile(Buffer.from(hex, 'hex'))).toBe('a=é'),
)

test.each([
  ['-e {0}', ['-e', '/a b/s']],
  [`-command ". '{0}'"`, ['-command', ". '/a b/s'"]],
  ['--opt="x y" "" {0}', ['--opt=x y', '', '/a b/s']],
  ['-c "say \\"hi\\" ""x""" {0}', ['-c', 'say "hi" "x"', '/a b/s']],
  ['C:\\x\\\\y "C:\\z\\\\" {0}', ['C:\\x\\\\y', 'C:\\z\\', '/a b/s']],
  [`-c '. {0}' it's`, ['-c', '. /a b/s', "it's"]],
  ['-c "${{HOME}}" {0}', ['-c', '${HOME}', '/a b/s']],
  ['-c "${A:-${B}}" {0}', ['-c', '${A:-${B}}', '/a b/s']],
])("a shell's arguments %s are split as the runner splits them", (template, words) =>
  expect(argumentsOf(template, '/a b/s')).toEqual(words),
)

test.each([
  ['msys2', ['msys2.exe', 'msys2.cmd']],
  ['bash.EXE', ['bash.EXE']],
  ['python3.12', ['python3.12.exe', 'python3.12.cmd']],
])('on Windows the shell %s is looked for as %j', (name, files) =>
  expect(fileNamesOf(name, '.EXE;.CMD;')).toEqual(files),
)

test.each([
  ['param($a)', false],
  ['# why\n<# how\n#>\n[CmdletBinding()]\nParam ($a)', false],
  ['using namespace System.IO', false],
  ['# param($a)\necho 1', true],
  ['function f { param($a) }', true],
])('under a PowerShell command with {0}, lines are added before %j: %s', (script, isAdded) => {
  const temp = fs.mkdtempSync(path.join(os.tmpdir(), 'shell-'))
  const { PATH } = process.env
  try {
    for (const name of ['pwsh', 'pwsh.exe']) fs.writeFileSync(path.join(temp, name), '')
    process.env.PATH = temp
    expect(invocationFor('pwsh -File {0}', script, temp).content !== `${script}\n`).toBe(isAdded)
  } finally {
    process.env.PATH = PATH
    fs.rmSync(temp, { recursive: true })
  }
})

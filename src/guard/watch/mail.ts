import fs from 'node:fs'
import path from 'node:path'
import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { isatty } from 'node:tty'
import type { Git } from '../../git/git.js'
import type { Changes } from '../../git/pass-through.js'
import { parseNumstat } from '../../git/raw-diff.js'
import type { BytePath } from '../../system/fs/byte-path.js'
import { listFolder, makeFolder, readLines } from '../../system/fs/files.js'
import { inBatches } from '../../system/process/concurrency.js'
import { hasOption, operands } from '../git-arguments.js'
import type { Watched } from '../invocation.js'

/* When `git am` falls back to a merge, it overwrites ignored files. No commit names them, only the mail. */

/** How the options start with which it reads no new mail. */
const WITHOUT_MAIL = ['--ab', '--al', '--con', '--h', '--in', '--quit', '--resolved', '--ret', '--sh', '--sk']
const TAKES_VALUE =
  /^(-[Cp]|--(directory|empty|exclude|include|patch-format|quoted-cr|resolvemsg|whitespace))$/
const ENCODED = /^content-transfer-encoding:\s*(base64|quoted)/im
const STGIT_SERIES = '# This series applies on GIT commit'
const FILES_PER_PROCESS = 200

export interface Mail {
  /** Makes git read our copies of what came through pipes. */
  changes: Changes
  /** The paths that the patches write. */
  paths: () => Promise<BytePath[]>
}

/** Joins each option with its value, so that only mailboxes are left as operands. */
function withValuesAttached(args: string[]): string[] {
  return args.flatMap((arg, at) => {
    if (TAKES_VALUE.test(args[at - 1] ?? '')) return []
    return TAKES_VALUE.test(arg) ? `${arg}${arg.length > 2 ? '=' : ''}${args[at + 1] ?? ''}` : arg
  })
}

function isPipe(file: string): boolean {
  return fs.existsSync(file) && fs.statSync(file).isFIFO()
}

function withSeries(file: string): string[] {
  const isSmallFile = fs.statSync(file).isFile() && fs.statSync(file).size < 1024 * 1024
  const [first, ...names] = isSmallFile ? readLines(file) : []
  return first?.startsWith(STGIT_SERIES) ? names.map((name) => path.resolve(file, '..', name)) : [file]
}

/** Splits mailboxes and Maildirs into one file for each mail. */
async function splitMail(git: Git, mailboxes: string[], folder: string): Promise<string[]> {
  for (const batch of inBatches(mailboxes, FILES_PER_PROCESS)) {
    const numbering = `-f${listFolder(makeFolder(folder)).length}`
    await git.run(['mailsplit', '-b', numbering, `-o${folder}`, '--', ...batch], { accept: [1, 128, 255] })
  }
  return listFolder(folder).map((name) => path.join(folder, name))
}

/** Replaces an encoded mail with its patch. */
async function decode(git: Git, mail: string): Promise<void> {
  const input = fs.readFileSync(mail)
  if (ENCODED.test(input.toString('latin1')))
    await git.run(['mailinfo', '-n', `${mail}.message`, mail], { input, accept: [1, 128] })
}

async function pathsIn(git: Git, patches: string[], placing: string[]): Promise<BytePath[]> {
  const args = ['apply', '--numstat', '-z', ...placing, '--', ...patches]
  const { code, stdout } = await git.run(args, { accept: [1, 128] })
  if (code === 0 || patches.length === 1)
    return stdout
      .toString('latin1')
      .split('\0')
      .filter(Boolean)
      .map((record) => parseNumstat(record).path)
  // Git stops at a mail that has no patch, such as a cover letter.
  const half = Math.ceil(patches.length / 2)
  const first = await pathsIn(git, patches.slice(0, half), placing)
  return first.concat(await pathsIn(git, patches.slice(half), placing))
}

/** Undefined for any command but `am`. */
export async function takeMail(
  git: Git,
  gitDir: string,
  { invocation, cwd }: Watched,
  scratch: () => string,
): Promise<Mail | undefined> {
  if (invocation.command !== 'am') return undefined
  const args = withValuesAttached(invocation.args)
  const words = operands(args)
  const takesMail = !hasOption(
    args.filter((arg) => !/^(-[CpS]|--include=)/.test(arg)),
    'hir',
    ...WITHOUT_MAIL,
  )

  // A pipe can be read only once, so both we and git read a copy.
  const copies = new Map<string, string>()
  const copy = async (word: string, pipe: Readable): Promise<void> => {
    const file = path.join(scratch(), `piped-${copies.size}`)
    await pipeline(pipe, fs.createWriteStream(file))
    copies.set(word, file)
  }
  if (takesMail && (words.length === 0 || words.includes('-')) && !isatty(0)) await copy('-', process.stdin)
  // Unless it is told the format, git uses up the first mailbox to find it out. That must fail as it always does.
  for (const word of takesMail ? words.slice(hasOption(args, '', '--pat') ? 0 : 1) : [])
    if (isPipe(path.resolve(cwd, word))) await copy(word, fs.createReadStream(path.resolve(cwd, word)))

  const readPaths = async (): Promise<BytePath[]> => {
    const underWay = path.join(gitDir, 'rebase-apply')
    const pending = listFolder(underWay).filter((name) => /^\d{4,}$/.test(name))
    const isReadable = (file: string): boolean => fs.existsSync(file) && !isPipe(file)
    const named = words.map((word) => path.resolve(cwd, word)).filter(isReadable)
    const mailboxes = [
      ...copies.values(),
      ...named.flatMap(withSeries),
      ...pending.map((name) => path.join(underWay, name)),
    ]
    const mails = await splitMail(git, mailboxes.filter(isReadable), path.join(scratch(), 'mail'))
    for (const mail of mails) await decode(git, mail)
    const placing = args.filter((arg) => /^(-p\d+$|--directory=)/.test(arg))
    const paths: BytePath[][] = []
    for (const batch of inBatches(mails, FILES_PER_PROCESS)) paths.push(await pathsIn(git, batch, placing))
    return paths.flat()
  }
  let paths: Promise<BytePath[]> | undefined
  const renamed = new Map([...copies].filter(([word]) => word !== '-'))
  return { changes: { input: copies.get('-'), renamed }, paths: () => (paths ??= readPaths()) }
}

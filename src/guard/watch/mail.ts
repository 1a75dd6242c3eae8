import fs from 'node:fs'
import path from 'node:path'
import { pipeline } from 'node:stream/promises'
import { isatty } from 'node:tty'
import type { Git } from '../../git/git.js'
import type { BytePath } from '../../system/byte-path.js'
import { inBatches } from '../../system/concurrency.js'
import { listFolder } from '../../system/files.js'
import { hasOption, operands } from '../arguments.js'
import type { Invocation, Watched } from '../invocation.js'

/* When `git am` falls back to a merge, it overwrites ignored files. No commit names them, only the mail. */

/** How the options start with which it reads no new mail. */
const WITHOUT_MAIL = ['--ab', '--al', '--con', '--h', '--in', '--quit', '--res', '--ret', '--sh', '--sk']
const FILES_PER_PROCESS = 200

export function readsMailFromInput({ command, args }: Invocation): boolean {
  const namesNoFile = operands(args).every((word) => word === '-')
  return command === 'am' && namesNoFile && !hasOption(args, 'hir', ...WITHOUT_MAIL) && !isatty(0)
}

/** A pipe can be read only once, so both we and git read this copy. */
export function copyInput(file: string): Promise<void> {
  return pipeline(process.stdin, fs.createWriteStream(file))
}

/** The mailboxes and Maildirs that the command names, and the mail that is left of an `am` under way. */
function mailFiles({ invocation, cwd, input }: Watched, gitDir: string): string[] {
  const inFolder = (folder: string): string[] => listFolder(folder).map((name) => path.join(folder, name))
  const named = operands(invocation.args)
    .map((word) => path.resolve(cwd, word))
    .filter((file) => fs.existsSync(file))
    .flatMap((file) =>
      fs.statSync(file).isDirectory()
        ? ['cur', 'new'].flatMap((name) => inFolder(path.join(file, name)))
        : file,
    )
  const pending = inFolder(path.join(gitDir, 'rebase-apply')).filter((file) => /\d{4}$/.test(file))
  return [...(input ? [input] : []), ...named, ...pending].filter((file) => fs.statSync(file).isFile())
}

/** The paths that the mail's patches write. */
export async function pathsInMail(git: Git, watched: Watched, gitDir: string): Promise<BytePath[]> {
  const placing = watched.invocation.args.filter((arg) => /^(-p\d+$|--directory=)/.test(arg))
  const paths: BytePath[] = []
  const visit = (record: string): void => void paths.push(record.replace(/^\S+\t\S+\t/, ''))
  for (const files of inBatches(mailFiles(watched, gitDir), FILES_PER_PROCESS))
    await git.each(['apply', '--numstat', '-z', ...placing, '--', ...files], '\0', visit, {
      accept: [1, 128],
    })
  return paths
}

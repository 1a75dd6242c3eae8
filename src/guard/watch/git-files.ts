import fs from 'node:fs'
import path from 'node:path'
import { BACKUP_REF } from '../../backup/backup-reflog.js'
import { SPARE_REF } from '../../backup/spare-log.js'
import { OWN_CONFIG } from '../../backup/survey/own-state.js'
import type { Git } from '../../git/git.js'
import { walkReflogs, type ReflogEntry } from '../../git/reflog.js'
import type { Repository } from '../../git/repository.js'
import { hasCode } from '../../system/errors.js'
import { asBytePath, bytes, toBytePath, type BytePath } from '../../system/fs/byte-path.js'
import { listFolder } from '../../system/fs/files.js'
import { withSlashes } from '../../system/fs/paths.js'
import { Folder } from '../../system/fs/walk.js'
import type { Risk } from '../risks.js'

/* Reads the reflogs and config files that a git command may overwrite. */

const OUR_LOGS = [`logs/${BACKUP_REF}`, `logs/${SPARE_REF}`]

function readIfThere(file: string | Buffer): Buffer | undefined {
  try {
    return fs.readFileSync(file)
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'EISDIR')) return undefined
    throw error
  }
}

function reflogFiles(folder: Folder): BytePath[] {
  const files: BytePath[] = []
  const linked = listFolder(path.join(folder.root, 'worktrees')).map(
    (id) => bytes`worktrees/${toBytePath(id)}/logs`,
  )
  for (const top of [bytes`logs`, ...linked].filter((each) => folder.isRealFolder(each))) {
    try {
      folder.walk(top, (file, stats) => void (stats.isFile() && files.push(file)))
    } catch (error) {
      // Another job is removing its worktree or a branch.
      if (!hasCode(error, 'ENOENT')) throw error
    }
  }
  return files.filter((file) => !OUR_LOGS.includes(file) && !file.endsWith('.lock'))
}

/** A reftable's reflogs, as the files that they would otherwise be. Git shows no old ids, so each is the entry before's. */
async function reflogsAsFiles(
  git: Git,
  zero: string,
  inOwnFolder: (name: string) => BytePath,
): Promise<Map<BytePath, Buffer>> {
  const entries = new Map<BytePath, ReflogEntry[]>()
  for (const entry of await walkReflogs(git.offline, [`--exclude=${BACKUP_REF}`, '--all'], {
    accept: [128],
  })) {
    const file =
      entry.ref === 'HEAD'
        ? inOwnFolder('logs/HEAD')
        : asBytePath(entry.ref.replace(/^(?:(worktrees\/[^/]+\/)|main-worktree\/)?/, '$1logs/'))
    if (!entries.has(file)) entries.set(file, [])
    entries.get(file)?.push(entry)
  }
  return new Map(
    [...entries].map(([file, newestFirst]) => {
      const lines = newestFirst.map(
        ({ commit, rest }, n) => `${newestFirst[n + 1]?.commit ?? zero} ${commit} ${rest}\n`,
      )
      return [file, Buffer.from(lines.reverse().join(''), 'latin1')]
    }),
  )
}

/** The reflogs and config files that are at risk, by path in the common git folder. */
export async function readGitFiles(
  repository: Repository,
  git: Git,
  risk: Risk,
): Promise<Map<BytePath, Buffer>> {
  const { commonDir, layout, zero } = repository
  const folder = new Folder(commonDir)
  const inOwnFolder = (name: string): BytePath =>
    toBytePath(withSlashes(path.relative(commonDir, path.join(layout.gitDir, name))))
  const contents =
    risk.refs && repository.usesReftable
      ? await reflogsAsFiles(git, zero, inOwnFolder)
      : new Map<BytePath, Buffer>()
  const files = [
    ...(risk.refs ? reflogFiles(folder) : []),
    ...(risk.config ? [bytes`config`, inOwnFolder(OWN_CONFIG)] : []),
  ]
  for (const file of files) {
    const content = readIfThere(folder.at(file))
    if (content) contents.set(file, content)
  }
  return contents
}

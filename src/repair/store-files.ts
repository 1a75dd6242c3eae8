import fs from 'node:fs'
import path from 'node:path'
import { ConfigFile } from '../git/config-file.js'
import type { Config } from '../git/config.js'
import { hasCause } from '../git/failure.js'
import { linesOf } from '../git/git.js'
import { packFolder } from '../git/packs.js'
import { configLooksWhole, isRefValue } from '../store/damage.js'
import { BARE_HEAD, initBare, storeConfig } from '../store/store.js'
import { bytes, fromBytePath } from '../system/fs/byte-path.js'
import {
  listFolder,
  lstat,
  makeFolder,
  randomId,
  readText,
  removeFile,
  removeFolder,
  rename,
  writeAtomically,
} from '../system/fs/files.js'
import { Folder } from '../system/fs/walk.js'
import type { KeepCopy } from './damaged-folder.js'

/* Repairs the text files without which git cannot open a store: config, HEAD, refs and `shallow`. */

const VALID_LINES = { 'packed-refs': /^(# pack-refs|\^?[0-9a-f]{40})/, shallow: /^[0-9a-f]{40,64}$/ }

/** The config, if git can parse it and it says that this is a store. */
export function readStoreConfig(gitDir: string): Config | undefined {
  try {
    const config = ConfigFile.of(gitDir).read()
    return config.get('worktreeaction.store') ? config : undefined
  } catch (error) {
    if (hasCause(error, 'damage')) return undefined
    throw error
  }
}

/** Sets our entries again. Whatever else the file holds stays, if git can read it. */
async function repairConfig(gitDir: string, url: string): Promise<void> {
  const packs = listFolder(packFolder(path.join(gitDir, 'objects')))
  const hash = packs.some((name) => /^pack-[0-9a-f]{64}/.test(name)) ? 'sha256' : 'sha1'
  const filter = packs.some((name) => name.endsWith('.promisor')) ? 'blob:none' : undefined
  const file = path.join(gitDir, 'config')
  const folder = path.join(gitDir, `.draft-${randomId()}`)
  await initBare(folder, { hash, config: [], template: false })
  const draft = ConfigFile.of(folder)
  if (readStoreConfig(gitDir)) fs.writeFileSync(draft.file, `${fs.readFileSync(file, 'latin1')}\n`, 'latin1')
  await draft.set(storeConfig({ url, filter }))
  if (lstat(path.join(gitDir, 'config.worktree'))) {
    await draft.unset('core.bare')
    await draft.set([['extensions.worktreeConfig', 'true']])
  }
  rename(draft.file, file)
  removeFolder(folder)
}

/** Drops the lines that git would die of, and a last one that is cut short. Returns whether there were any. */
function keepValidLines(file: string, valid: RegExp, keepCopy: KeepCopy): boolean {
  const text = readText(file)
  if (text === undefined) return false
  const kept = linesOf(
    text
      .split('\n')
      .slice(0, -1)
      .filter((line) => valid.test(line)),
  )
  if (text !== '' && kept === text) return false
  keepCopy(file)
  if (kept) writeAtomically(file, kept)
  else removeFile(file)
  return true
}

/** Returns the names of the files that were damaged. The config can be repaired only with the remote's `url`. */
export async function repairStoreFiles(
  gitDir: string,
  url: string | undefined,
  keepCopy: KeepCopy,
): Promise<string[]> {
  const damaged: string[] = []
  const at = (name: string): string => path.join(gitDir, name)
  const found = (name: string): string => {
    damaged.push(name)
    keepCopy(at(name))
    return at(name)
  }
  for (const name of ['objects', 'refs']) makeFolder(at(name))
  if (!isRefValue(readText(at('HEAD')) ?? '')) writeAtomically(found('HEAD'), BARE_HEAD)
  if (url && !configLooksWhole(gitDir)) {
    found('config')
    await repairConfig(gitDir, url)
  }
  for (const [name, valid] of Object.entries(VALID_LINES))
    if (keepValidLines(at(name), valid, keepCopy)) damaged.push(name)
  new Folder(gitDir).walk(bytes`refs`, (file, stats) => {
    const name = fromBytePath(file)
    const isRef = stats.isFile() && !/\/\.|\.lock$/.test(name)
    const text = isRef ? readText(at(name)) : undefined
    if (text !== undefined && !isRefValue(text)) removeFile(found(name))
  })
  return damaged
}

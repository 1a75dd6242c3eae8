import fs from 'node:fs'
import path from 'node:path'
import { Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { createInflate } from 'node:zlib'
import { linesOf } from '../git/git.js'
import { repositoryAt } from '../git/layout.js'
import { packFolder } from '../git/packs.js'
import { ParentReader } from '../git/parents.js'
import { changeRefs } from '../git/refs.js'
import type { Repository } from '../git/repository.js'
import { fromBytePath } from '../system/byte-path.js'
import { Failure, hasCode } from '../system/errors.js'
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
} from '../system/files.js'
import { Folder } from '../system/walk.js'
import { PIN_PREFIX } from './pins.js'
import { changeBoundary } from './shallow.js'
import { BARE_HEAD, initBare, storeConfig } from './store.js'
import { ConfigFile } from '../git/config-file.js'

/* Finding and dropping what a crash or a careless hand has emptied, cut short or deleted in a store. */

/** Thrown for a store that git could not even open, or would misread. */
export class DamagedStore extends Failure {
  constructor(
    readonly gitDir: string,
    readonly url: string,
  ) {
    super(
      `The store ${gitDir} is damaged, and could not be mended. Move it away, and the next job makes a new one.`,
    )
  }
}

const REF_VALUE = /^([0-9a-f]{40}|[0-9a-f]{64}|ref: refs\/\S+)\n$/

export function hasWholeConfig(gitDir: string): boolean {
  const text = readText(path.join(gitDir, 'config')) ?? ''
  return text.endsWith('\n') && /^\s*store = \d/m.test(text) && text.includes('worktreePruneExpire')
}

export function endsMidLine(file: string): boolean {
  const size = lstat(file)?.size
  return size !== undefined && readTail(file, 1).toString() !== '\n'
}

function readTail(file: string, length: number, skip = 0): Buffer {
  const tail = Buffer.alloc(length)
  const descriptor = fs.openSync(file, 'r')
  fs.readSync(descriptor, tail, 0, length, Math.max(fs.fstatSync(descriptor).size - length - skip, 0))
  fs.closeSync(descriptor)
  return tail
}

/** True for a folder that we made as a store, however little is left of it. */
export function wasStore(gitDir: string): boolean {
  return lstat(path.join(gitDir, 'worktree-action'))?.isDirectory() === true || hasWholeConfig(gitDir)
}

/** Looks at the few files without which git fails obscurely, or not at all. It starts no process. */
export function looksWhole(gitDir: string): boolean {
  return (
    hasWholeConfig(gitDir) &&
    REF_VALUE.test(readText(path.join(gitDir, 'HEAD')) ?? '') &&
    repositoryAt(gitDir) !== undefined &&
    !['packed-refs', 'shallow'].some((name) => endsMidLine(path.join(gitDir, name)))
  )
}

/** Drops the lines that `isValid` refuses, and a last one that is cut short. Returns whether there were any. */
export function keepValidLines(file: string, isValid: RegExp): boolean {
  const text = readText(file)
  const kept = (text ?? '')
    .split('\n')
    .slice(0, -1)
    .filter((line) => isValid.test(line))
  if (text === undefined || (text !== '' && linesOf(kept) === text)) return false
  if (kept.length > 0) writeAtomically(file, linesOf(kept))
  else removeFile(file)
  return true
}

async function rewriteConfig(gitDir: string, url: string): Promise<void> {
  const packs = listFolder(packFolder(path.join(gitDir, 'objects')))
  const isSha256 = packs.some((name) => /^pack-[0-9a-f]{64}/.test(name))
  const filter = packs.some((name) => name.endsWith('.promisor')) ? 'blob:none' : undefined
  const hadWorktreeConfig = lstat(path.join(gitDir, 'config.worktree')) !== undefined
  const draft = path.join(gitDir, `.draft-${randomId()}`)
  await initBare(draft, {
    hash: isSha256 ? 'sha256' : 'sha1',
    config: storeConfig({ url, filter }),
    template: false,
  })
  const config = ConfigFile.of(draft)
  if (hadWorktreeConfig) {
    await config.unset('core.bare')
    await config.set([['extensions.worktreeConfig', 'true']])
  }
  rename(config.file, path.join(gitDir, 'config'))
  removeFolder(draft)
}

/** Makes the store one that git can open. Returns the names of the files that were damaged. */
export async function mendFiles(gitDir: string, url: string | undefined): Promise<string[]> {
  const damaged: string[] = []
  const at = (name: string): string => path.join(gitDir, name)
  for (const name of ['objects', 'refs']) makeFolder(at(name))
  if (!REF_VALUE.test(readText(at('HEAD')) ?? '')) {
    writeAtomically(at('HEAD'), BARE_HEAD)
    damaged.push('HEAD')
  }
  if (url && !hasWholeConfig(gitDir)) {
    await rewriteConfig(gitDir, url)
    damaged.push('config')
  }
  if (keepValidLines(at('packed-refs'), /^(# pack-refs|\^?[0-9a-f]{40})/)) damaged.push('packed-refs')
  if (keepValidLines(at('shallow'), /^[0-9a-f]{40,64}$/)) damaged.push('shallow')
  new Folder(gitDir).walk('refs', (file, stats) => {
    const name = fromBytePath(file)
    if (!stats.isFile() || name.endsWith('.lock') || REF_VALUE.test(readText(at(name)) ?? '')) return
    removeFile(at(name))
    damaged.push(name)
  })
  return damaged
}

/** A whole pack ends in the checksum that its index holds. */
export function isWholePack(pack: string, hashBytes: number): boolean {
  if (!lstat(`${pack}.pack`) || !lstat(`${pack}.idx`)) return false
  return readTail(`${pack}.pack`, hashBytes).equals(readTail(`${pack}.idx`, hashBytes, hashBytes))
}

async function inflates(file: string): Promise<boolean> {
  const discard = new Writable({ write: (_chunk, _encoding, done) => done() })
  return pipeline(fs.createReadStream(file), createInflate(), discard).then(
    () => (lstat(file)?.size ?? 1) > 0,
    (error: unknown) => hasCode(error, 'ENOENT'),
  )
}

/** Indexes again the packs that allow it, and drops other damaged object files. `thoroughly` reads every pack through. */
export async function mendObjects(store: Repository, thoroughly: boolean): Promise<string[]> {
  const folder = packFolder(store.objectsDir)
  const damaged: string[] = []
  const succeeds = async (args: string[]): Promise<boolean> =>
    (await store.git.run(args, { accept: [1, 128] })).code === 0
  for (const name of new Set(listFolder(folder).flatMap((file) => /^pack-[0-9a-f]+/.exec(file) ?? []))) {
    const pack = path.join(folder, name)
    if (
      isWholePack(pack, store.zero.length / 2) &&
      (!thoroughly || (await succeeds(['index-pack', '--verify', `${pack}.pack`])))
    )
      continue
    for (const ending of ['idx', 'rev', 'bitmap']) removeFile(`${pack}.${ending}`)
    if (!(await succeeds(['index-pack', `${pack}.pack`])))
      for (const ending of ['pack', 'promisor', 'keep']) removeFile(`${pack}.${ending}`)
    damaged.push(`objects/pack/${name}`)
  }
  for (const fan of listFolder(store.objectsDir).filter((name) => /^[0-9a-f]{2}$/.test(name))) {
    for (const name of listFolder(path.join(store.objectsDir, fan)).filter((file) =>
      /^[0-9a-f]+$/.test(file),
    )) {
      if (await inflates(path.join(store.objectsDir, fan, name))) continue
      removeFile(path.join(store.objectsDir, fan, name))
      damaged.push(`objects/${fan}/${name}`)
    }
  }
  return damaged
}

/** Every commit in the store with its parents, whether or not anything refers to it. */
export async function readAllCommits(store: Repository): Promise<Map<string, string[]>> {
  const commits: string[] = []
  const visit = (line: string): void =>
    void (line.startsWith('commit ') && commits.push(line.slice('commit '.length)))
  await store.git.each(
    ['cat-file', '--batch-all-objects', '--unordered', '--batch-check=%(objecttype) %(objectname)'],
    '\n',
    visit,
  )
  const reader = new ParentReader(store.git)
  return reader.parentsOf(commits).finally(() => reader.close())
}

/** Ends history wherever a parent is gone. Returns whether that was anywhere new. */
export async function cutAtGaps(store: Repository, commits: Map<string, string[]>): Promise<boolean> {
  const shallow = store.shallowCommits()
  const added = [...commits]
    .filter(([commit, parents]) => !shallow.has(commit) && parents.some((parent) => !commits.has(parent)))
    .map(([commit]) => commit)
  await changeBoundary(store, { added, lifted: [...shallow].filter((commit) => !commits.has(commit)) })
  return added.length > 0
}

export async function areWhole(store: Repository, tips: Iterable<string>): Promise<boolean> {
  const missing = store.isPartial ? '--missing=allow-promisor' : '--missing=error'
  const args = ['rev-list', '--objects', '--quiet', missing, '--stdin']
  return (await store.git.offline.run(args, { input: linesOf(tips), accept: [128] })).code === 0
}

/** Drops the refs whose objects are not all here, so that the next fetch asks for them. Returns their names. */
export async function dropBrokenRefs(store: Repository, spare: string): Promise<string[]> {
  const listed = await store.git
    .with({ env: { GIT_REF_PARANOIA: '1' } })
    .lines(['for-each-ref', '--format=%(refname) %(objectname)'])
  const refs = listed.map((line) => line.split(' ') as [string, string]).filter(([name]) => name !== spare)
  const isCopy = ([name]: [string, string]): boolean =>
    ['refs/remotes/', 'refs/tags/', PIN_PREFIX].some((prefix) => name.startsWith(prefix))
  // Copies of the remote's refs can all be had again, so they are not worth a look each.
  const groups = [refs.filter(isCopy), ...refs.filter((ref) => !isCopy(ref)).map((ref) => [ref])]
  const broken: string[] = []
  for (const group of groups)
    if (
      !(await areWhole(
        store,
        group.map(([, oid]) => oid),
      ))
    )
      broken.push(...group.map(([name]) => name))
  await changeRefs(store.git, new Map(), broken)
  return broken
}

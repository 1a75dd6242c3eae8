import path from 'node:path'
import type { Git } from '../git/git.js'
import { damageInPack, isLooseObjectDamaged } from '../git/integrity.js'
import { packFolder } from '../git/packs.js'
import { listFolder, removeFile } from '../system/fs/files.js'
import type { KeepCopy } from './damaged-folder.js'

function looseObjectsIn(objectsDir: string): string[] {
  const below = (folder: string, pattern: RegExp): string[] =>
    listFolder(folder).flatMap((name) => (pattern.test(name) ? path.join(folder, name) : []))
  return below(objectsDir, /^[0-9a-f]{2}$/).flatMap((folder) => below(folder, /^[0-9a-f]+$/))
}

/** Reads every object file. It takes out those that are damaged, indexes whole packs again, and returns their names. */
export async function repairObjectFiles(git: Git, objectsDir: string, keepCopy: KeepCopy): Promise<string[]> {
  const folder = packFolder(objectsDir)
  const damaged: string[] = []
  const names = listFolder(folder).flatMap((file) => /^pack-[0-9a-f]+(?=\.(?:pack|idx)$)/.exec(file) ?? [])
  for (const pack of [...new Set(names)].map((name) => path.join(folder, name))) {
    const part = damageInPack(pack)
    if (!part) continue
    if (part === 'pack') for (const ending of ['pack', 'idx']) keepCopy(`${pack}.${ending}`)
    for (const ending of ['idx', 'rev', 'bitmap']) removeFile(`${pack}.${ending}`)
    if (part === 'idx') await git.run(['index-pack', `${pack}.pack`])
    else for (const ending of ['pack', 'promisor', 'keep']) removeFile(`${pack}.${ending}`)
    damaged.push(`${pack}.${part}`)
  }
  for (const file of looseObjectsIn(objectsDir)) {
    if (!(await isLooseObjectDamaged(file))) continue
    keepCopy(file)
    removeFile(file)
    damaged.push(file)
  }
  return damaged.map((file) => path.relative(path.dirname(objectsDir), file))
}

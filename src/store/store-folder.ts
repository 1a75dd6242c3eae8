import path from 'node:path'
import { Store } from '../git/repository.js'
import { listFolder } from '../system/fs/files.js'
import type { LockRequest } from '../system/fs/folder-lock.js'
import { wasStore } from './damage.js'

/** As `storePath` names them. Anything else in the folder is somebody else's. */
const STORE_NAME = /^[\w-]*-[0-9a-f]{10}\.git$/

export function isStorePath(gitDir: string): boolean {
  return STORE_NAME.test(path.basename(gitDir))
}

/** Every repository of the folder that the input `store` names, damaged ones included. It starts no process. */
export function storesIn(folder: string, locking: LockRequest): Store[] {
  return listFolder(folder)
    .filter((name) => STORE_NAME.test(name))
    .sort()
    .map((name) => path.join(folder, name))
    .filter(wasStore)
    .map((gitDir) => new Store({ gitDir, commonDir: gitDir }, locking))
}

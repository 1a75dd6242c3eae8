import fs from 'node:fs'
import path from 'node:path'
import { listFolder, makeFolder, rename } from '../system/fs/files.js'
import { withSlashes } from '../system/fs/paths.js'

/* An overlay is an object folder of its own on top of a repository's. What is written to it joins the repository only when it is merged. */

/** Makes `folder` an object folder that also sees the objects in `objectsDir`. */
export function makeOverlay(folder: string, objectsDir: string): string {
  makeFolder(path.join(folder, 'pack'))
  const link = withSlashes(path.relative(folder, objectsDir))
  fs.writeFileSync(path.join(makeFolder(path.join(folder, 'info')), 'alternates'), `${link}\n`)
  return folder
}

/** Moves an overlay's objects down. Git sees a pack by its index, so that goes last. */
export function mergeOverlay(folder: string, objectsDir: string): void {
  for (const name of listFolder(folder).filter((entry) => entry !== 'info')) {
    const files = listFolder(path.join(folder, name)).sort(
      (a, b) => Number(a.endsWith('.idx')) - Number(b.endsWith('.idx')),
    )
    for (const file of files) {
      const target = path.join(objectsDir, name, file)
      // Pruning deletes an object folder that it finds empty.
      for (let attempt = 0; !fs.existsSync(target); attempt++) {
        try {
          makeFolder(path.dirname(target))
          rename(path.join(folder, name, file), target)
        } catch (error) {
          if (attempt === 2) throw error
        }
      }
    }
  }
}

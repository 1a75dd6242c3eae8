import fs from 'node:fs'
import { ancestorsOf, asBytePath, withoutPrefix, type BytePath } from './byte-path.js'

/*
 * Where things are mounted. A bind mount looks like any other folder of its disk, and only Linux's table tells.
 * Other systems have no bind mounts, so there a folder's device number is enough.
 */

/** It is read each time: a job's steps mount and unmount, and a mount moves with the folder above it. */
export function mountPoints(): BytePath[] {
  const table = '/proc/self/mountinfo'
  if (process.platform !== 'linux' || !fs.existsSync(table)) return []
  const unescaped = (field: string): BytePath =>
    asBytePath(field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8))))
  return fs
    .readFileSync(table, 'latin1')
    .split('\n')
    .flatMap((line) => line.split(' ')[4] ?? [])
    .map(unescaped)
}

/** The real path with a closing `/`, as the table would spell it. */
function prefixOf(folder: string): BytePath | undefined {
  if (process.platform !== 'linux' || !fs.existsSync(folder)) return undefined
  try {
    return asBytePath(fs.realpathSync.native(folder, 'latin1').replace(/\/?$/, '/'))
  } catch {
    // Another job has just removed it.
    return undefined
  }
}

/** True for a path that is one of `tops`, or lies below one. */
export function isAtOrBelow(file: BytePath, tops: readonly BytePath[]): boolean {
  return tops.length > 0 && [file, ...ancestorsOf(file)].some((each) => tops.includes(each))
}

/** The outermost files and folders below `folder` on which something is mounted, relative to it. */
export function mountsBelow(folder: string): BytePath[] {
  const prefix = prefixOf(folder)
  if (!prefix) return []
  const below = mountPoints()
    .filter((point) => point !== prefix && point.startsWith(prefix))
    .map((point) => withoutPrefix(point, prefix))
  const distinct = new Set(below)
  return [...distinct].filter((point) => !ancestorsOf(point).some((above) => distinct.has(above)))
}

/** A rename works only within one mount, and two mounts of one disk have the same device number. */
export function onOneMount(folder: string, other: string): boolean {
  if (fs.statSync(folder).dev !== fs.statSync(other).dev) return false
  const points = mountPoints().sort((a, b) => b.length - a.length)
  const mountOf = (prefix = ''): BytePath | undefined =>
    points.find((point) => prefix.startsWith(`${point}/`))
  return mountOf(prefixOf(folder)) === mountOf(prefixOf(other))
}

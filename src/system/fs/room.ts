import fs from 'node:fs'
import { nearestExisting } from './paths.js'

/** With less than this, not even locks and records are sure to be written. */
const LEAST = { bytes: 4 * 1024 ** 2, inodes: 256 }

type Counts = Pick<fs.StatsFs, 'bsize' | 'blocks' | 'bfree' | 'bavail' | 'files' | 'ffree'>

/** A file system that does not count its blocks or inodes, as btrfs does not the latter, has a total of 0. */
export function isNearlyFull(
  { bsize, blocks, bfree, bavail, files, ffree }: Counts,
  isRoot: boolean,
): boolean {
  const freeBytes = (isRoot ? bfree : bavail) * bsize
  return (blocks > 0 && freeBytes < LEAST.bytes) || (files > 0 && ffree < LEAST.inodes)
}

/** Whether the disk on which `folder` is, or would be, is nearly full. A quota does not show here. */
export function isShortOfRoom(folder: string): boolean {
  try {
    return isNearlyFull(fs.statfsSync(nearestExisting(folder)), process.geteuid?.() === 0)
  } catch {
    // Whatever is wrong there, room is not it.
    return false
  }
}

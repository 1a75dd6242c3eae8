import type { LogLine } from '../../backup/log/logs.js'
import type { IndexChange } from '../../backup/manifest.js'
import { GITLINK, isBlob, isZero } from '../../git/objects.js'
import type { BytePath } from '../../system/fs/byte-path.js'

/* Comparing an index before and after a command. Both are given as changes against the same commit. */

/** The entries of each path at which content was staged that is staged no longer, and is not `kept` elsewhere. */
export function lostEntries(
  before: IndexChange[],
  after: IndexChange[],
  kept = new Set<string>(),
): IndexChange[] {
  const staged = new Set(after.map(({ oid, path }) => `${oid} ${path}`))
  const isLost = ({ path, mode, oid, oldOid }: IndexChange): boolean =>
    isBlob(mode) && oid !== oldOid && !staged.has(`${oid} ${path}`) && !kept.has(oid)
  const paths = new Set(before.filter(isLost).map((entry) => entry.path))
  return before.filter((entry) => paths.has(entry.path))
}

/** Of a conflict's stages, the last stands for its path. */
function byPath(changes: IndexChange[]): Map<BytePath, IndexChange> {
  return new Map(changes.filter(({ stage }) => stage !== 1).map((change) => [change.path, change]))
}

/** A line for each path whose content differs. A removal has one only where it is among the `lost`. */
export function indexLines(before: IndexChange[], after: IndexChange[], lost: IndexChange[]): LogLine[] {
  const earlier = byPath(before)
  const later = byPath(after)
  const lostPaths = new Set(lost.map((entry) => entry.path))
  return [...new Map([...earlier, ...later]).values()].flatMap(({ path, oldMode, oldOid: committed }) => {
    const old = earlier.get(path)
    const now = later.get(path)
    const oldOid = old?.oid ?? committed
    const newOid = now?.oid ?? committed
    const isSubmodule = [old?.mode, now?.mode, oldMode].includes(GITLINK)
    const isPlainRemoval = isZero(newOid) && !lostPaths.has(path)
    return oldOid === newOid || isSubmodule || isPlainRemoval ? [] : { path, oldOid, newOid }
  })
}

import type { BytePath } from '../../system/fs/byte-path.js'

/** What `keepWhatMatches` has left in a folder. */
export interface Kept {
  /** An index that describes the tracked files. Undefined if none stayed. */
  index?: string
  /** The submodules whose folders still hold files, for `aroundSubmodules`. */
  submodules: BytePath[]
  spared: BytePath[]
}

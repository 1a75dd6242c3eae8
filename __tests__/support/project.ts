import fs from 'node:fs'
import path from 'node:path'
import { fileURLToPath } from 'node:url'

export const projectRoot = fs.realpathSync(
  path.join(path.dirname(fileURLToPath(import.meta.url)), '..', '..'),
)

/** The Node that runs the product, which need not be the one that runs the tests. */
export const productNode = process.env.WORKTREE_TEST_NODE || process.execPath

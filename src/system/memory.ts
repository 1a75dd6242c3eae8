import { createRequire } from 'node:module'

const LARGE_WORK = 20_000

let conserving = false

/**
 * On a machine with much memory, V8 lets garbage grow to several times what is alive. For large
 * work we have it collect sooner. Not always: changing a flag makes Node's own modules load slower.
 */
export function expectItems(count: number): void {
  if (conserving || count < LARGE_WORK) return
  conserving = true
  const v8 = createRequire(process.execPath)('node:v8') as typeof import('node:v8')
  v8.setFlagsFromString('--semi-space-growth-factor=1')
  v8.setFlagsFromString('--heap-growing-percent=15')
}

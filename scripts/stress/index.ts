export { stressKills, type KillOptions, type KillResult } from './kills.js'
export { stressParallel, type ParallelOptions, type ParallelResult } from './parallel.js'
export { stressSizeLimit } from './size-limit.js'

/*
 * The zip writer of the artifact client takes these three from `async` and `readable-stream`, which are a tenth of
 * the bundle. `paths` in tsconfig.json gives it this file instead. `readable-stream` is a copy of Node's own streams.
 */

export { default as queue } from 'async/queue.js'
export { PassThrough, Transform } from 'node:stream'

/** slimmed.ts only passes this on, so its type does not matter. */
declare module 'async/queue.js' {
  const queue: unknown
  export default queue
}

/*
 * Stands in for the packages that the artifact and cache clients need only for what we never ask of them:
 * GitHub's REST API, tar archives, archiving by glob, and copying between blobs. `paths` in tsconfig.json
 * names them. They would be a third of the bundle, and `@actions/core` would start undici in every step.
 */

function leftOut(): never {
  throw new Error('This part of the artifact or cache client is left out of the bundle.')
}

export const defaults = {}
export {
  leftOut as default,
  leftOut as getOctokit,
  leftOut as Poller,
  leftOut as ProxyAgent,
  leftOut as requestLog,
  leftOut as retry,
}

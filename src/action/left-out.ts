/*
 * Stands in for the packages that the artifact client needs only to find and download artifacts through
 * GitHub's REST API, which we never do. `paths` in tsconfig.json names them. They would be a quarter of the
 * bundle, and `@actions/core` would start undici in every step.
 */

function leftOut(): never {
  throw new Error('This part of the artifact client is left out of the bundle.')
}

export const defaults = {}
export {
  leftOut as default,
  leftOut as getOctokit,
  leftOut as ProxyAgent,
  leftOut as requestLog,
  leftOut as retry,
}

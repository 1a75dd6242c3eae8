/*
 * Each step parses the whole bundle, and our libraries import packages for calls that we never make: finding,
 * downloading and deleting artifacts, and archiving by glob or as tar. `paths` in tsconfig.json gives the bundle
 * this file in their place. It is CommonJS because only that can answer for any name.
 */

module.exports = new Proxy(
  {},
  {
    get(_, name) {
      // The bundler asks this of whatever it imports.
      if (name === '__esModule') return true
      throw new Error(`${String(name)} is of a package that tsconfig.json leaves out of the bundle.`)
    },
  },
)

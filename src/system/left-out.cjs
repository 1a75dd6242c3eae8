/*
 * `@actions/core` imports the HTTP client undici, which is slow to evaluate and which hardly any step uses. `paths`
 * in tsconfig.json gives the bundle this file in its place, so undici is evaluated at its first use.
 * It is CommonJS because only `require` loads a module at once.
 */

module.exports = new Proxy({}, { get: (_, name) => require('undici/index.js')[name] })

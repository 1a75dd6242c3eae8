/* A small library with a build, tests and a benchmark, and a pull request for it. */

const json = (value: object): string => JSON.stringify(value, undefined, 2)

export function npmProject(scripts: Record<string, string>): Record<string, string> {
  return {
    'package.json': json({ name: 'cart', scripts }),
    'package-lock.json': json({ name: 'cart', lockfileVersion: 3, packages: { '': { name: 'cart' } } }),
    '.gitignore': 'node_modules/\ndist/\n',
  }
}

export const TESTS = `const assert = require('node:assert')
const { describe, test } = globalThis.describe ? globalThis : require('node:test')
const { total, shipping, format } = require('./cart.js')
describe('total', () => {
  test('adds the prices', () => assert.equal(total([2, 3]), 5))
  test('is 0 for an empty cart', () => assert.equal(total([]), 0))
})
describe('shipping', () => {
  test('is free from 50', () => assert.strictEqual(shipping(50), 0))
  test('costs 5 below that', () => assert.equal(shipping(49), 5))
})
describe('format', () => {
  test('shows two decimals', () => assert.strictEqual(format(2.5), '$2.50'))
})
`

/** An empty cart throws. */
export const CART = `exports.total = (prices) => prices.reduce((sum, price) => sum + price)
exports.shipping = (total) => (total >= 50 ? 0 : 5)
exports.format = (amount) => '$' + amount.toFixed(2)
`

/** It mends the empty cart, breaks free shipping, and grows. */
export const CHANGED_CART = `exports.total = (prices) => prices.reduce((sum, price) => sum + price, 0)
exports.shipping = (total) => (total > 50 ? 0 : 5)
exports.format = (amount) => '$' + amount.toFixed(2)
exports.currencies = ['USD', 'EUR', 'JPY']
`

export function library(esbuild: string): Record<string, string> {
  return {
    ...npmProject({ build: `"${esbuild}" cart.js --bundle --minify --outfile=dist/index.js` }),
    'cart.js': CART,
    'cart.test.js': TESTS,
  }
}

/* The lists of inputs that other parts of the program must know of. Each derives from `affects` in the inputs' specs. */

import { isDeepStrictEqual } from 'node:util'
import type { Effect } from './spec.js'
import { optionsFor, type OptionKey, type Options } from './table.js'

export function keysAffecting(effect: Effect): OptionKey[] {
  return optionsFor().flatMap(({ key, affects }) => (affects?.includes(effect) ? key : []))
}

export function optionsAffecting(effect: Effect, options: Options): Partial<Options> {
  return Object.fromEntries(keysAffecting(effect).map((key) => [key, options[key]]))
}

/** Stored stamps and cache keys have a fixed place for each of these. Never add to them. */
const IN_RELEASED_DIGESTS: OptionKey[] = [
  'cache',
  'fetchDepth',
  'fetchTags',
  'filter',
  'sparseCheckout',
  'sparseCheckoutConeMode',
  'submodules',
  'submodulePaths',
  'lfs',
  'lfsInclude',
  'lfsExclude',
]

/** What a digest must take in besides: each later input, unless it has its default, so that stored digests still match. */
export function laterInputs(effect: 'files' | 'objects', options: Options): [string, unknown][] {
  return optionsFor()
    .filter(({ key, affects }) => affects?.includes(effect) && !IN_RELEASED_DIGESTS.includes(key))
    .filter(({ key, parse, default: text }) => !isDeepStrictEqual(options[key], text && parse(text)))
    .map(({ key }) => [key, options[key]])
}

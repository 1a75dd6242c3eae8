import { inBatches } from '../process/concurrency.js'

/* Writes JSON that is too large to be one string. */

const BATCH = 1000

type Replacer = (key: string, value: unknown) => unknown

/** The text of `JSON.stringify`, in pieces, so that a long list is never one string. */
export function* jsonChunks(value: unknown, replacer?: Replacer): Generator<string> {
  if (Array.isArray(value) && value.length > BATCH) {
    for (const [n, batch] of inBatches(value, BATCH).entries())
      yield `${n === 0 ? '[' : ','}${JSON.stringify(batch, replacer).slice(1, -1)}`
    yield ']'
  } else if (typeof value === 'object' && value !== null) {
    const isList = Array.isArray(value)
    let separator = ''
    yield isList ? '[' : '{'
    for (const [key, item] of Object.entries(value).filter((entry) => entry[1] !== undefined)) {
      yield separator + (isList ? '' : `${JSON.stringify(key)}:`)
      yield* jsonChunks(replacer ? replacer(key, item) : item, replacer)
      separator = ','
    }
    yield isList ? ']' : '}'
  } else yield JSON.stringify(value)
}

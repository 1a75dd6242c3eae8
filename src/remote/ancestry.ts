/* `main~2^2`: a ref, and the way from it to one of its ancestors. */

/** Take this parent, counted from 1, that many times. */
export interface Step {
  parent: number
  times: number
}

const SUFFIXES = /^([^~^]+)((?:[~^]\d*)+)$/

/** Undefined for a spec that does not end in `^`, `^N` or `~N`. */
export function splitAncestry(spec: string): { start: string; steps: Step[] } | undefined {
  const [, start, suffixes] = SUFFIXES.exec(spec) ?? []
  if (!start || !suffixes) return undefined
  const steps = [...suffixes.matchAll(/([~^])(\d*)/g)].map(([, mark, digits]): Step => {
    const count = digits ? Number(digits) : 1
    return mark === '~' ? { parent: 1, times: count } : { parent: count, times: 1 }
  })
  return { start, steps: steps.filter(({ parent, times }) => parent > 0 && times > 0) }
}

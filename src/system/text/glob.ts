export function isGlob(pattern: string): boolean {
  return /[*?[]/.test(pattern)
}

/** As in workflow filters: `*` stays within one part of a name, and `**` crosses `/`. */
export async function globMatcher(pattern: string): Promise<(name: string) => boolean> {
  if (!isGlob(pattern)) return (name) => name === pattern
  const { default: picomatch } = await import(/* webpackMode: "eager" */ 'picomatch/posix.js')
  // Ref and folder names may hold characters that picomatch would read as a regular expression.
  const literal = pattern.replace(/[()|+{}"]/g, '\\$&')
  return picomatch(literal, { dot: true, noext: true, nobrace: true, nonegate: true })
}

/** For paths of files, where `{a,b}` is a choice too. */
export async function fileMatcher(pattern: string): Promise<(file: string) => boolean> {
  const { default: picomatch } = await import(/* webpackMode: "eager" */ 'picomatch/posix.js')
  return picomatch(pattern.replace(/[()|+"]/g, '\\$&'), { dot: true, noext: true, nonegate: true })
}

/* Reading a command's arguments without knowing its options. */

/** What stands before the first `--`, and what after it. */
export function splitAtDashes(args: string[]): [before: string[], after: string[]] {
  const at = args.indexOf('--')
  return at < 0 ? [args, []] : [args.slice(0, at), args.slice(at + 1)]
}

/** Rewrites each argument before `--`. */
export function mapOptions(args: string[], rewrite: (arg: string) => string | string[]): string[] {
  const [before] = splitAtDashes(args)
  return [...before.flatMap(rewrite), ...args.slice(before.length)]
}

function isOption(arg: string): boolean {
  return arg.startsWith('-') && arg !== '-'
}

export function optionsIn(args: string[]): string[] {
  return splitAtDashes(args)[0].filter(isOption)
}

/** The arguments that are not options. Some are options' values, which does no harm where they are only tried. */
export function operands(args: string[]): string[] {
  const [before, after] = splitAtDashes(args)
  return [...before.filter((arg) => !isOption(arg)), ...after]
}

/** True for `-f`, also within `-qf`, or for a long option that starts like `long`. */
export function hasOption(args: string[], letters: string, ...long: string[]): boolean {
  return optionsIn(args).some(
    (arg) =>
      (/^-[^-]/.test(arg) && [...letters].some((letter) => arg.includes(letter))) ||
      long.some((start) => arg.startsWith(start)),
  )
}

/* Messages name an input as the user would write it: `'force: true'` in a workflow, `--force` in a shell. */

export interface InputNames {
  mention(name: string, value?: string): string
  /** What the user does to give the input. */
  verb: string
  /** An error or warning about the input. `problem` starts in lower case, and may call the input "it". */
  about(name: string, problem: string): string
}

let names: InputNames = {
  mention: (name, value) => `'${name}${value ? `: ${value}` : ''}'`,
  verb: 'set',
  about: (name, problem) => `Input '${name}': ${problem}`,
}

export function nameInputsWith(others: InputNames): void {
  names = others
}

export function mention(name: string, value?: string): string {
  return names.mention(name, value)
}

/** `set 'force: true'`, or `pass --force` */
export function advise(name: string, value?: string): string {
  return `${names.verb} ${mention(name, value)}`
}

export function aboutInput(name: string, problem: string): string {
  return names.about(name, problem)
}

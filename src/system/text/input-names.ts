/* Messages name an input as the user would write it: `'force: true'` in a workflow, `--force` in a shell. */

export interface InputNames {
  mention(name: string, value?: string): string
  /** What an error about the input starts with. */
  heading(name: string): string
}

let names: InputNames = {
  mention: (name, value) => `'${name}${value ? `: ${value}` : ''}'`,
  heading: (name) => `Input '${name}'`,
}

export function nameInputsWith(others: InputNames): void {
  names = others
}

export function mention(name: string, value?: string): string {
  return names.mention(name, value)
}

export function inputHeading(name: string): string {
  return names.heading(name)
}

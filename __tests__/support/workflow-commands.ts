export interface WorkflowCommand {
  name: string
  properties: Record<string, string>
  message: string
}

// The runner takes any other name for plain text.
const KNOWN = new Set(
  `add-mask add-matcher add-path debug echo endgroup error group notice remove-matcher save-state set-env
   set-output stop-commands warning`.split(/\s+/),
)

const ESCAPES: Record<string, string> = { '0D': '\r', '0A': '\n', '25': '%', '3A': ':', '2C': ',' }

/** The commands that the runner would act on in one stream of a step. */
export function parseCommands(stream: string): WorkflowCommand[] {
  const commands: WorkflowCommand[] = []
  let resumeToken: string | undefined
  // A lone carriage return ends a line for the runner too.
  for (const line of stream.split(/\r\n|\r|\n/)) {
    const candidates = [
      toCommand(/^\s*::(.*?)::(.*)$/s.exec(line), ','),
      toCommand(/##\[(.*?)\](.*)$/s.exec(line), ';'),
    ]
    const command = candidates.find((each) => each && (KNOWN.has(each.name) || each.name === resumeToken))
    if (!command) continue
    if (resumeToken === undefined) {
      commands.push(command)
      if (command.name === 'stop-commands') resumeToken = command.message.toLowerCase()
    } else if (command.name === resumeToken) {
      resumeToken = undefined
    }
  }
  return commands
}

function toCommand(match: RegExpExecArray | null, separator: string): WorkflowCommand | undefined {
  if (!match) return undefined
  const [, head = '', message = ''] = match
  const [name = '', ...rest] = head.split(' ')
  const properties: Record<string, string> = {}
  for (const pair of rest.join(' ').split(separator)) {
    const [, key, value = ''] = /^\s*([^=]+)=(.*)$/s.exec(pair) ?? []
    if (key) properties[key] = unescape(value, /%(0D|0A|25|3A|2C)/g)
  }
  return { name: name.toLowerCase(), properties, message: unescape(message, /%(0D|0A|25)/g) }
}

function unescape(text: string, escapes: RegExp): string {
  return text.replace(escapes, (whole, code: string) => ESCAPES[code] ?? whole)
}

/** Reads `GITHUB_OUTPUT`, `GITHUB_STATE` or `GITHUB_ENV`: `name=value` lines and `name<<END` blocks. */
export function parseCommandFile(text: string): Record<string, string> {
  const values: Record<string, string> = {}
  const lines = text.split(process.platform === 'win32' ? /\r?\n/ : '\n')
  for (let at = 0; at < lines.length; at++) {
    if (!lines[at]) continue
    const [, name, operator, rest = ''] = /^(.+?)(=|<<)(.*)$/s.exec(lines[at] ?? '') ?? []
    const end = operator === '<<' ? lines.indexOf(rest, at + 1) : at
    if (!name || end < 0) throw new Error(`The runner would reject this line of a command file: ${lines[at]}`)
    values[name] = operator === '=' ? rest : lines.slice(at + 1, end).join('\n')
    at = end
  }
  return values
}

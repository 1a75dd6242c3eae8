import fs from 'node:fs'
import path from 'node:path'
import * as prettier from 'prettier'
import { Document, isMap, isScalar } from 'yaml'
import { BACKUP_LOG_HELP } from '../src/cli/backup-log/main.js'
import { generalHelp } from '../src/cli/help.js'
import { CHECKOUT_MARK, CHECKOUT_OUTPUTS, checkoutOptions } from '../src/options/checkout.js'
import {
  ALL_COMMANDS,
  COMMANDS,
  MAIN_INPUTS,
  ONLY_ON_THE_COMMAND_LINE,
  OUTPUTS,
  type Command,
} from '../src/options/commands.js'
import { byGroup, optionsFor, type NamedOption } from '../src/options/table.js'

/* Writes both action.yml files and docs/reference.md from src/options. With --check, it only compares. */

const root = path.resolve(import.meta.dirname, '..')

const defaultOf = ({ expression, default: fallback }: NamedOption): string | undefined =>
  expression ? `\${{ ${expression} }}` : fallback

interface Action {
  name: string
  description: string
  options: NamedOption[]
  moreInputs?: object
  outputs: Record<string, string>
  /** The way from its action.yml to the repository's top. */
  top: string
}

function manifest({ name, description, options, moreInputs, outputs, top }: Action): string {
  const inputs = options.map((option): [string, object] => [
    option.name,
    option.knowsIfGiven
      ? { description: `${option.description} Default: \`${option.default}\`.` }
      : { description: option.description, default: defaultOf(option) },
  ])
  const action = {
    name,
    description,
    branding: { icon: 'git-branch', color: 'green' },
    inputs: { ...Object.fromEntries(inputs), ...moreInputs },
    outputs: Object.fromEntries(
      Object.entries(outputs).map(([output, meaning]) => [output, { description: meaning }]),
    ),
    runs: {
      using: 'node24',
      main: `${top}dist/index.js`,
      post: `${top}bin/post-step.js`,
      'post-if': 'always()',
    },
  }
  const document = new Document(action)
  const titles = new Map(byGroup(options).map(([title, [first]]) => [first?.name, title]))
  const declared = document.get('inputs')
  for (const [index, { key }] of (isMap(declared) ? declared.items : []).entries()) {
    const title = isScalar(key) && titles.get(String(key.value))
    if (title) Object.assign(key, { commentBefore: ` ${title}`, spaceBefore: index > 0 })
  }
  return `# Written by \`npm run generate\` from src/options.\n${document.toString({ lineWidth: 100 })}`
}

const MAIN: Action = {
  name: 'Worktree Action',
  description:
    'Check out many refs as git worktrees with one fetch, and back up their changes before cleanup',
  options: optionsFor('action'),
  outputs: OUTPUTS,
  top: '',
}

const CHECKOUT: Action = {
  name: 'Worktree Action Checkout',
  description:
    'A stand-in for actions/checkout that can share downloads between jobs, and backs up unpushed work',
  options: checkoutOptions(),
  moreInputs: {
    [CHECKOUT_MARK]: {
      description: 'Tells the program which of our two actions is running. Leave it out.',
      default: 'checkout',
    },
  },
  outputs: CHECKOUT_OUTPUTS,
  top: '../',
}

/** Prettier would pad every row to the longest description. */
function table(headers: string[], rows: string[][]): string {
  const lines = [headers, headers.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`)
  return ['<!-- prettier-ignore -->', ...lines].join('\n')
}

const code = (text: string | undefined): string => (text ? `\`${text}\`` : '')

const outputTable = (outputs: Record<string, string>): string =>
  table(
    ['Output', 'Meaning'],
    Object.entries(outputs).map(([name, meaning]) => [code(name), meaning]),
  )

function commandRow(name: Command): string[] {
  const side = ONLY_ON_THE_COMMAND_LINE.includes(name) ? 'cli' : 'action'
  const inputs = MAIN_INPUTS[name].filter((input) => optionsFor(side).some((option) => option.name === input))
  return [
    `[${code(name)}](commands.md#${name})`,
    `${COMMANDS[name]}.${side === 'cli' ? ' _Command line only._' : ''}`,
    inputs.map(code).join(', '),
  ]
}

function inputRow(option: NamedOption): string[] {
  const only = option.side ? ` _${option.side === 'cli' ? 'Command line' : 'Action'} only._` : ''
  const users = option.commands.length === ALL_COMMANDS.length ? 'all' : option.commands.join(', ')
  const refusers = [option.refusedBy ?? []].flat().join(', ')
  return [
    code(option.name),
    code(defaultOf(option)),
    option.description + only,
    users + (refusers && `. It is an error with ${refusers}.`),
  ]
}

function checkoutSection(): string[] {
  const inMain = (option: NamedOption): NamedOption | undefined =>
    MAIN.options.find(({ key }) => key === option.key)
  const isSame = (option: NamedOption): boolean =>
    option.description === inMain(option)?.description && option.default === inMain(option)?.default
  const row = (option: NamedOption): string[] => [
    code(option.name),
    code(defaultOf(option)),
    option.description,
  ]
  return [
    '`org/worktree-action/checkout@v1` [stands in for actions/checkout](from-checkout.md). It has no `command`. These of its inputs differ from those above:',
    table(['Input', 'Default', 'Meaning'], CHECKOUT.options.filter((option) => !isSame(option)).map(row)),
    `Its other inputs are the same as above: ${CHECKOUT.options
      .filter(isSame)
      .map(({ name }) => code(name))
      .join(', ')}.`,
    outputTable(CHECKOUT.outputs),
  ]
}

function reference(): string {
  const groups = byGroup(optionsFor())
  const link = (title: string): string => `[${title}](#${title.toLowerCase().replace(/,? /g, '-')})`
  return [
    '<!-- Written by `npm run generate` from src/options. -->',
    '# Reference',
    'This page lists every command, input and output. The action and the command line take the same inputs, unless one is marked: `fetch-depth: 0` in a workflow is `--fetch-depth 0` in a shell. [Commands](commands.md#how-to-write-values) says how to write lists, times and sizes.',
    '## Commands',
    'Each name links to an example.',
    table(['Command', 'What it does', 'Main inputs'], ALL_COMMANDS.map(commandRow)),
    '## Inputs',
    `Most workflows need only the first group. The groups are: ${groups.map(([title]) => link(title)).join('; ')}.`,
    'The last column names the commands that use an input. A command that refuses the input fails before it changes anything. Any other command ignores it, with a warning. `add` has [defaults of its own](command-line.md#add-and-create).',
    ...groups.flatMap(([title, members]) => [
      `### ${title}`,
      table(['Input', 'Default', 'Meaning', 'Commands'], members.map(inputRow)),
    ]),
    '## Outputs',
    'A command sets the outputs that apply to it. On the command line, `--json` prints them as one object.',
    outputTable(OUTPUTS),
    '## The checkout action',
    ...checkoutSection(),
    '## worktree-action',
    `\`\`\`text\n${generalHelp()}\`\`\``,
    '## git backup-log',
    `\`\`\`text\n${BACKUP_LOG_HELP}\`\`\``,
  ].join('\n\n')
}

for (const [name, text] of [
  ['action.yml', manifest(MAIN)],
  ['checkout/action.yml', manifest(CHECKOUT)],
  ['docs/reference.md', reference()],
] as const) {
  const filepath = path.join(root, name)
  const formatted = await prettier.format(text, { ...(await prettier.resolveConfig(filepath)), filepath })
  if (!process.argv.includes('--check')) fs.writeFileSync(filepath, formatted)
  else if (fs.readFileSync(filepath, 'utf8') !== formatted)
    throw new Error(`${name} is out of date. Run 'npm run generate'.`)
}

import fs from 'node:fs'
import path from 'node:path'
import * as prettier from 'prettier'
import { stringify } from 'yaml'
import { BACKUP_LOG_HELP } from '../src/cli/backup-log/main.js'
import { generalHelp } from '../src/cli/help.js'
import { CHECKOUT_MARK, CHECKOUT_OUTPUTS, checkoutOptions } from '../src/options/checkout.js'
import {
  ALL_COMMANDS,
  COMMANDS,
  ONLY_ON_THE_COMMAND_LINE,
  OUTPUTS,
  type Command,
} from '../src/options/commands.js'
import { optionsFor, type NamedOption } from '../src/options/table.js'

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
  bundle: string
}

function manifest({ name, description, options, moreInputs, outputs, bundle }: Action): string {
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
    runs: { using: 'node24', main: bundle, post: bundle, 'post-if': 'always()' },
  }
  return `# Written by \`npm run generate\` from src/options.\n${stringify(action, { lineWidth: 100 })}`
}

const MAIN: Action = {
  name: 'Worktree Action',
  description: 'Check out many refs as git worktrees with one fetch, and back up whatever cleanup would lose',
  options: optionsFor('action'),
  outputs: OUTPUTS,
  bundle: 'dist/index.js',
}

const CHECKOUT: Action = {
  name: 'Worktree Action Checkout',
  description:
    'A stand-in for actions/checkout that shares objects between jobs, and backs up what it would lose',
  options: checkoutOptions(),
  moreInputs: {
    [CHECKOUT_MARK]: {
      description: 'Tells the bundle which action it is. Leave it out.',
      default: 'checkout',
    },
  },
  outputs: CHECKOUT_OUTPUTS,
  bundle: '../dist/index.js',
}

function table(headers: string[], rows: string[][]): string {
  return [headers, headers.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

function reference(): string {
  const inputRow = (option: NamedOption): string[] => {
    const only =
      option.side && option.name !== 'command'
        ? ` _${option.side === 'cli' ? 'Command line' : 'Action'} only._`
        : ''
    const commands = option.commands.length === ALL_COMMANDS.length ? 'all' : option.commands.join(', ')
    return [
      `\`${option.name}\``,
      defaultOf(option) ? `\`${defaultOf(option)}\`` : '',
      commands,
      [option.refusedBy ?? []].flat().join(', '),
      option.description + only,
    ]
  }
  return [
    '<!-- Written by `npm run generate` from src/options. -->',
    '# Reference',
    'The action and the command line take the same inputs, unless marked: `fetch-depth: 0` is `--fetch-depth 0`. `add` has [defaults of its own](command-line.md#add-and-create). [Inputs and limits](inputs.md) says how values may be written, and [worktrees](worktrees.md) what the commands do in detail.',
    '## Commands',
    table(
      ['Command', 'Does'],
      Object.entries(COMMANDS).map(([name, does]) => [
        `\`${name}\``,
        `${does}.${ONLY_ON_THE_COMMAND_LINE.includes(name as Command) ? ' _Command line only._' : ''}`,
      ]),
    ),
    '## Inputs',
    'A command honours an input, refuses it before anything changes, or else ignores it with a warning, because that does no harm.',
    table(['Input', 'Default', 'Honoured by', 'Refused by', 'Meaning'], optionsFor().map(inputRow)),
    '## Outputs',
    'On the command line, `--json` prints them as one object.',
    table(
      ['Output', 'Meaning'],
      Object.entries(OUTPUTS).map(([name, meaning]) => [`\`${name}\``, meaning]),
    ),
    '## The checkout action',
    '`org/worktree-action/checkout@v1` [stands in for actions/checkout](from-checkout.md). It takes these of the inputs above.',
    table(
      ['Input', 'Default', 'Meaning'],
      CHECKOUT.options.map((option) => [
        `\`${option.name}\``,
        defaultOf(option) ? `\`${defaultOf(option)}\`` : '',
        option.description,
      ]),
    ),
    table(
      ['Output', 'Meaning'],
      Object.entries(CHECKOUT.outputs).map(([name, meaning]) => [`\`${name}\``, meaning]),
    ),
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

import { expect, test } from '@jest/globals'
import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'
import { parse, stringify } from 'yaml'
import { readArguments } from '../../src/cli/arguments.js'
import { ALL_COMMANDS, MAIN_INPUTS, ONLY_ON_THE_COMMAND_LINE } from '../../src/options/commands.js'
import { parseCheckoutOptions, parseOptions } from '../../src/options/parse.js'
import { optionsFor } from '../../src/options/table.js'
import { exists, projectRoot, read } from '../fixtures.js'

const inFolder = (folder, extension) =>
  fs
    .readdirSync(path.join(projectRoot, folder))
    .filter((name) => name.endsWith(extension))
    .map((name) => path.join(folder, name))
const pages = [...inFolder('.', '.md'), ...inFolder('docs', '.md')]
const manifests = ['action.yml', 'checkout/action.yml'].map((name) => ({
  name,
  content: read(projectRoot, name),
}))
const [action, checkout] = manifests.map(({ content }) => parse(content))

/** An example that is only a list of steps is checked inside a minimal workflow. */
function asWorkflow(content) {
  const steps = parse(content)
  return Array.isArray(steps)
    ? stringify({ on: 'push', jobs: { example: { 'runs-on': 'ubuntu-latest', steps } } })
    : content
}

const examples = pages.flatMap((page) =>
  [...read(projectRoot, page).matchAll(/```yaml\n([^]*?)```/g)].map(([, content], n) => ({
    name: `${page} #${n + 1}`,
    content,
  })),
)
const workflows = [
  ...inFolder('.github/workflows', '.yml').map((name) => ({ name, content: read(projectRoot, name) })),
  ...examples
    .filter(({ content }) => !/^# (\.gitlab-ci\.yml|values\.yaml)/.test(content))
    .map(({ name, content }) => ({ name, content: asWorkflow(content) })),
]

function validate(files) {
  const script = path.join(projectRoot, '__tests__/project/validate-yaml.ts')
  return JSON.parse(
    execFileSync(process.execPath, ['--import', 'tsx', script], {
      cwd: projectRoot,
      input: JSON.stringify(files),
      encoding: 'utf8',
    }),
  )
}

test("GitHub's parser accepts both actions, our workflows and every example, and does reject a wrong one", () => {
  const wrong = { name: 'wrong.yml', content: 'on: push\njobs:\n  a:\n    runs-on: x\n    stepz: []\n' }
  expect(workflows.length).toBeGreaterThan(10)
  expect(validate([...manifests, ...workflows, wrong])).toEqual([expect.stringContaining('wrong.yml')])
})

test.each(workflows)(
  '$name uses only inputs and outputs that exist, with values that parse',
  ({ content }) => {
    const steps = Object.values(parse(content).jobs).flatMap((job) => job.steps ?? [])
    for (const step of steps.filter(({ uses }) => /^(\.\/|org\/worktree-action)/.test(uses ?? ''))) {
      const isCheckout = /\/checkout(@|$)/.test(step.uses)
      const manifest = isCheckout ? checkout : action
      const inputs = step.with ?? {}
      expect(Object.keys(manifest.inputs)).toEqual(expect.arrayContaining(Object.keys(inputs)))
      const typed = (name) =>
        inputs[name]?.toString().replace(/\$\{\{.*?\}\}/g, { matrix: '[]', needs: 'success' }[name] ?? 'x')
      expect((isCheckout ? parseCheckoutOptions(typed) : parseOptions('action', typed)).warnings).toEqual([])
      if (inputs.command === 'gather') expect(inputs.needs).toBe('${{ toJSON(needs) }}')
      const used = [...content.matchAll(new RegExp(`steps\\.${step.id}\\.outputs\\.([\\w-]+)`, 'g'))].map(
        (match) => match[1],
      )
      expect(Object.keys(manifest.outputs)).toEqual(expect.arrayContaining(used))
    }
    const referenced = [...content.matchAll(/steps\.([\w-]+)\.outputs/g)].map((match) => match[1])
    expect(steps.map(({ id }) => id)).toEqual(expect.arrayContaining(referenced))
  },
)

test('every command line in the docs parses without a warning', () => {
  const lines = pages.flatMap((page) => [
    ...read(projectRoot, page).matchAll(
      /^[ -]*(?:sh ["'])?worktree-action (?!git |guard )(.*?)(?: +#.*| \|\| true)?$/gm,
    ),
  ])
  expect(lines.length).toBeGreaterThan(10)
  for (const [whole, line] of lines) {
    const words = (whole.includes('sh ') ? line.slice(0, -1) : line)
      .match(/'[^']*'|\S+/g)
      .map((word) => (word === '"$LEG"' ? '{}' : word.replace(/^'(.*)'$/, '$1')))
    const { command, inputs } = readArguments(words)
    expect([line, parseOptions('cli', (name) => inputs.get(name), command).warnings]).toEqual([line, []])
  }
})

test('every link in the docs leads to a file and a heading', () => {
  const anchors = (file) =>
    [...read(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    )
  const broken = pages.flatMap((page) =>
    [...read(projectRoot, page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
      ([, target, anchor]) => {
        const file = path.join(projectRoot, target ? path.join(path.dirname(page), target) : page)
        return !exists(file) || (anchor && !anchors(file).includes(anchor))
      },
    ),
  )
  expect(broken.map(([link]) => link)).toEqual([])
})

test('every source file that the docs name exists', () => {
  const named = pages.flatMap((page) =>
    [...read(projectRoot, page).matchAll(/`([\w/.-]+\/[\w.-]+\.ts)`/g)].map(([, file]) => file),
  )
  expect(named.length).toBeGreaterThan(10)
  const isSomewhere = (file) => ['.', 'src', '__tests__'].some((folder) => exists(projectRoot, folder, file))
  expect(named.filter((file) => !isSomewhere(file))).toEqual([])
})

test.each(ALL_COMMANDS)('%s has a section with examples, and main inputs that it uses', (command) => {
  const section = read(projectRoot, 'docs/commands.md')
    .split(/^## /m)
    .find((text) => text.startsWith(`${command}\n`))
  expect(section).toContain(`\nworktree-action ${command}`)
  if (!ONLY_ON_THE_COMMAND_LINE.includes(command))
    expect(section).toContain(command === 'create' ? '```yaml' : `command: ${command}\n`)
  const used = optionsFor().filter(({ commands }) => commands.includes(command))
  expect(used.map(({ name }) => name)).toEqual(expect.arrayContaining(MAIN_INPUTS[command]))
})

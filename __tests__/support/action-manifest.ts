import { data, Evaluator, Lexer, Parser } from '@actions/expressions'
import { parse } from 'yaml'
import { read } from './files.js'
import type { Env } from './process.js'

/** An array becomes one value per line; `undefined` leaves the input out. */
export type Inputs = Record<string, string | number | boolean | string[] | undefined>

export interface Manifest {
  inputs?: Record<string, { default?: string | number | boolean | null }>
  runs: { main: string; post?: string; 'post-if'?: string }
}

// Parsing takes long enough to show in a stress run.
const parsed = new Map<string, Manifest>()

export function readManifest(actionDir: string): Manifest {
  const text = read(actionDir, 'action.yml')
  const manifest = parsed.get(text) ?? (parse(text) as Manifest)
  parsed.set(text, manifest)
  return manifest
}

/** The `INPUT_*` variables of a step. Stricter than the runner, which only warns of an unknown input. */
export function inputVariables(manifest: Manifest, inputs: Inputs, context: object): Env {
  const declared = manifest.inputs ?? {}
  const unknown = Object.keys(inputs).filter((name) => !Object.hasOwn(declared, name))
  if (unknown.length > 0) throw new Error(`action.yml does not declare: ${unknown.join(', ')}`)

  const env: Env = {}
  for (const [name, { default: fallback }] of Object.entries(declared)) {
    const value = inputs[name] ?? evaluate(String(fallback ?? ''), context)
    env[`INPUT_${name.replaceAll(' ', '_').toUpperCase()}`] = [value].flat().join('\n')
  }
  return env
}

/** With GitHub's own evaluator. It throws on a context that is not given. */
function evaluate(template: string, context: object): string {
  return template.replace(/\$\{\{\s*(.*?)\s*\}\}/g, (_, expression: string) => {
    const tree = new Parser(new Lexer(expression).lex().tokens, Object.keys(context), []).parse()
    const values = JSON.parse(JSON.stringify(context), data.reviver) as data.Dictionary
    return new Evaluator(tree, values).evaluate().coerceString()
  })
}

export function postRuns(manifest: Manifest, status: string): boolean {
  const condition = manifest.runs['post-if'] ?? 'always()'
  const when = /^(always|success|failure|cancelled)\(\)$/.exec(condition)?.[1]
  if (!when) throw new Error(`The harness cannot evaluate post-if: ${condition}`)
  return when === 'always' || when === status
}

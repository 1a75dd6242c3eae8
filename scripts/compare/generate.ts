import {
  write,
  type CommitFiles,
  type Inputs,
  type Random,
  type Remote,
  type World,
} from '../../__tests__/support/index.js'

/* Repositories with submodules that are untidy in the ways that real ones are. */

export const OWNER_ID = 4242

const NOT_ASCII = 'ünï'
const PATHS = ['lib', 'vendor/lib', 'third party/x', 'b/lib', NOT_ASCII, 'deps/a.b', 'Tools']

export interface Generated {
  inputs: Inputs
  /** What is unusual about it, for the report. */
  traits: string[]
}

function entry(name: string, settings: Record<string, string | undefined>): string {
  const lines = Object.entries(settings).flatMap(([key, value]) => (value ? `\t${key} = ${value}\n` : []))
  return `[submodule "${name}"]\n${lines.join('')}`
}

class Generator {
  readonly traits = new Set<string>()
  readonly names: string[] = []
  private libraries = 0

  constructor(
    private readonly world: World,
    private readonly random: Random,
  ) {}

  has(trait: string, probability: number): boolean {
    const has = this.random.chance(probability)
    if (has) this.traits.add(trait)
    return has
  }

  /** A repository, and the commit of it that its superproject records. */
  private library(level: number): { remote: Remote; commit: string } {
    const { random } = this
    const remote = this.world.forge.createRemote(`acme/lib${++this.libraries}`, { empty: true })
    const inner = level < 2 && this.has('nested', 0.25) ? this.submodules(1, level + 1) : {}
    const history = Array.from({ length: random.pick([1, 2, 3, 4]) }, (_, n) =>
      remote.commit('main', { 'file.txt': `${remote.name} ${n}\n`, ...(n === 0 ? inner : {}) }),
    )
    const tip = history.at(-1) as string
    const branchOff = (ref: string): string => remote.commit(ref, { ref }, { from: random.pick(history) })
    const side = random.chance(0.5) ? branchOff('side') : tip
    for (const name of ['v1', 'v2'].filter(() => this.has('tags', 0.4)))
      remote.tag(name, random.pick([...history, tip, side]), random.pick([name, undefined]))
    if (side !== tip && this.has('another default branch', 0.2))
      remote.git('symbolic-ref', 'HEAD', 'refs/heads/side')
    else if (this.has('no default branch', 0.04)) remote.git('symbolic-ref', 'HEAD', 'refs/heads/gone')
    else if (this.has('detached HEAD', 0.03)) remote.git('update-ref', '--no-deref', 'HEAD', tip)
    if (this.has('offers only tips', 0.1)) remote.offerOnlyTips()
    if (this.has('commit of a pull request', 0.08)) return { remote, commit: branchOff('refs/pull/1/head') }
    if (this.has('commit never pushed', 0.015)) return { remote, commit: '1'.repeat(40) }
    return { remote, commit: random.pick([tip, tip, side, random.pick(history)]) }
  }

  private urlOf({ name, url }: Remote): string {
    const forms = {
      relative: `../${name.split('/')[1]}`,
      'relative with .git': `../../${name}.git`,
      absolute: url,
      'trailing slash': `${url}.git/`,
      'ssh URL': `git@forge.localhost:${name}.git`,
      'organization URL': `org-${OWNER_ID}@github.com:${name}.git`,
      'URL with a password': url.replace('//', `//deploy:${this.world.forge.token}@`),
    }
    const [form, chosen] = this.random.pick(Object.entries(forms))
    this.traits.add(form)
    return chosen
  }

  submodules(count: number, level: number): CommitFiles {
    const { random } = this
    const files: CommitFiles = {}
    const entries: string[] = []
    let last: { remote: Remote; commit: string } | undefined
    for (const path of new Set(Array.from({ length: count }, () => random.pick(PATHS)))) {
      last = last && this.has('one repository twice', 0.15) ? last : this.library(level)
      const url = this.urlOf(last.remote)
      const name = this.has('name is not the path', 0.3) ? `old/${this.names.length}` : path
      this.names.push(name)
      files[path] = { gitlink: last.commit }
      if (this.has('two entries for a path', 0.12))
        entries.push(entry(`${name}-before`, { path, url: '../gone' }))
      if (path.includes('/') && this.has('stale entry for the folder above', 0.25))
        entries.push(entry(path.split('/')[0] as string, { path: path.split('/')[0], url: '../gone' }))
      if (this.has('no entry', 0.015)) continue
      entries.push(
        entry(name, {
          path: this.has('path with a trailing slash', 0.015) ? `${path}/` : path,
          url,
          update: this.has('update rule', 0.2) ? random.pick(['none', 'merge', 'rebase']) : undefined,
          shallow: this.has('shallow', 0.15) ? 'true' : undefined,
          branch: this.has('branch', 0.15) ? random.pick(['main', 'side', '.']) : undefined,
          ignore: this.has('ignore', 0.1) ? 'all' : undefined,
        }),
      )
      if (this.has('entry repeated', 0.08)) entries.push(entry(name, { path, url }))
    }
    if (this.has('entry with no submodule', 0.2))
      entries.push(entry('removed', { path: 'removed', url: '../gone' }))
    const text = entries.join('')
    return { ...files, '.gitmodules': this.has('CRLF', 0.1) ? text.replaceAll('\n', '\r\n') : text }
  }
}

/** Fills the world's empty remote, and its machine's git config. */
export function generate(world: World, random: Random): Generated {
  const generator = new Generator(world, random)
  world.remote.commit('main', { 'a/file.txt': 'a\n', ...generator.submodules(random.pick([1, 2, 3]), 0) })
  if (generator.has("update = none in the machine's config", 0.08))
    write(world.box.home, { '.gitconfig': entry(random.pick(generator.names), { update: 'none' }) })
  // In two cases actions/checkout fails and we do not, as docs/from-checkout.md says. The inputs avoid them.
  const failsToPersist = generator.names.includes(NOT_ASCII)
  const submodules = random.pick(['true', 'recursive', 'recursive'])
  const inputs = {
    submodules: generator.traits.has('no entry') ? 'recursive' : submodules,
    'fetch-depth': random.pick(['1', '1', '0', '0', '2']),
    'fetch-tags': random.pick(['false', 'false', 'true']),
    'persist-credentials': String(random.chance(0.7) && !failsToPersist),
    'sparse-checkout': generator.has('sparse', 0.15) ? 'a' : undefined,
  }
  return { inputs, traits: [...generator.traits] }
}

import { createHash } from 'node:crypto'
import path from 'node:path'
import { pathToFileURL } from 'node:url'
import { write, type FileSpec } from './files.js'
import type { Sandbox } from './sandbox.js'

export type CommitFiles = Record<string, FileSpec | { gitlink: string }>

export interface CommitOptions {
  message?: string
  /** The parent: by default the ref's tip, or `main` for a new ref. Any other is a force-push; `null` a root. */
  from?: string | null
  /** A second parent. The files are still those of the first. */
  merge?: string
}

export interface RemoteOptions {
  sha256?: boolean
  /** Readable without the token. */
  public?: boolean
  /** Leaves out `main` and `dev`. */
  empty?: boolean
}

export interface CloneOptions {
  branch?: string
  depth?: number
  bare?: boolean
  /** More arguments for `git clone`. */
  args?: string[]
}

const SERVER_CONFIG = `[uploadpack]
  allowFilter = true
  allowAnySHA1InWant = true
[http]
  receivepack = true
[receive]
  autogc = false
  shallowUpdate = true
`

/** A bare repository on the forge, changed and cloned directly on disk. */
export class Remote {
  readonly url: string
  readonly lfsObjects = new Map<string, Buffer>()
  public: boolean
  /** It speaks protocol 0. */
  isOld = false
  private readonly format: string
  private commits = 0

  constructor(
    private readonly box: Sandbox,
    /** `owner/repo` */
    readonly name: string,
    readonly dir: string,
    private readonly server: { url: string; authorization: string },
    options: RemoteOptions,
  ) {
    this.url = `${server.url}/${name}`
    this.public = options.public ?? false
    this.format = `--object-format=${options.sha256 ? 'sha256' : 'sha1'}`
    box.git('.', 'init', '--bare', '--template=', this.format, dir)
    write(dir, { 'server.config': SERVER_CONFIG })
    this.git('config', 'include.path', 'server.config')
    if (options.empty) return
    const files = {
      'README.md': 'main\n',
      'src/app.txt': 'one\ntwo\nthree\n',
      '.gitignore': '*.log\nbuild/\n',
    }
    this.commit('main', files, { from: null, message: 'Start' })
    this.commit('dev', { 'README.md': 'dev\n', 'dev.txt': 'dev\n' }, { from: 'main', message: 'Work on dev' })
  }

  git(...args: string[]): string {
    return this.box.git(this.dir, ...args)
  }

  /** Makes it a server of the older protocol, which gives no commit but the tips of its refs. */
  offerOnlyTips(): void {
    this.isOld = true
    this.git('config', '--file', 'server.config', 'uploadpack.allowAnySHA1InWant', 'false')
  }

  tip(revision = 'main'): string {
    return this.git('rev-parse', '--verify', `${revision}^{commit}`)
  }

  /** Commits to a branch or a full ref such as `refs/pull/7/head`, and returns the commit. */
  commit(ref: string, files: CommitFiles = {}, options: CommitOptions = {}): string {
    const target = fullRef(ref)
    const from = options.from === undefined ? this.defaultParent(target) : options.from
    const stream = [
      `commit ${target}\nmark :1\ncommitter Fixture <fixture@example.com> now\n`,
      ...data(options.message ?? `Change ${++this.commits}`),
      from === null ? '' : `from ${from}^0\n`,
      options.merge ? `merge ${options.merge}^0\n` : '',
      ...Object.entries(files).flatMap(([name, spec]) => fileCommand(quote(name), spec)),
      '\nget-mark :1\n',
    ]
    const input = Buffer.concat(stream.map((part) => Buffer.from(part)))
    const args = ['fast-import', '--quiet', '--force', '--date-format=now']
    return this.box.gitBytes(this.dir, args, input).toString().trim()
  }

  /** Points branches or full refs at a revision, in one process however many they are. */
  setRef(refs: string | string[], revision = 'main'): void {
    const commit = this.tip(revision)
    const updates = [refs].flat().map((ref) => `update ${fullRef(ref)} ${commit}\n`)
    this.box.gitBytes(this.dir, ['update-ref', '--stdin'], updates.join(''))
  }

  deleteRef(ref: string): void {
    this.git('update-ref', '-d', fullRef(ref))
  }

  /** A message makes it an annotated tag. */
  tag(name: string, revision = 'main', message?: string): void {
    this.git('tag', '--force', ...(message ? ['-m', message] : []), name, revision)
  }

  /** Opens a pull request against `main`: its head, and the merge commit that workflows run on. */
  pullRequest(number: number, files: CommitFiles): { head: string; merge: string } {
    const head = this.commit(`refs/pull/${number}/head`, files)
    return { head, merge: this.commit(`refs/pull/${number}/merge`, files, { from: 'main', merge: head }) }
  }

  /** Stores content in LFS and returns the pointer to commit in its place. */
  lfsPointer(content: string | Buffer): string {
    const bytes = Buffer.from(content)
    const oid = createHash('sha256').update(bytes).digest('hex')
    this.lfsObjects.set(oid, bytes)
    return `version https://git-lfs.github.com/spec/v1\noid sha256:${oid}\nsize ${bytes.length}\n`
  }

  /** Clones without a request to the forge, which is `origin` afterwards. Returns the folder. */
  clone(folder = this.box.unique('clone'), options: CloneOptions = {}): string {
    const flags = [
      ...(options.branch ? [`--branch=${options.branch}`] : []),
      ...(options.depth ? [`--depth=${options.depth}`] : []),
      ...(options.bare ? ['--bare'] : []),
      ...(options.args ?? []),
    ]
    this.box.git('.', 'clone', ...flags, pathToFileURL(this.dir).href, folder)
    this.box.git(folder, 'remote', 'set-url', 'origin', this.url)
    return this.box.path(folder)
  }

  /**
   * Lays a folder out as actions/checkout leaves it: one shallow ref, on a local branch. Versions 4 and 5
   * keep the token in the config (`authHeader: 'config'`); later ones include a file (`{ file }`).
   */
  checkout(
    folder: string,
    options: { branch?: string; authHeader?: 'config' | { file: string } } = {},
  ): string {
    const { branch = 'main', authHeader } = options
    const git = (...args: string[]) => this.box.git(folder, ...args)
    const tracking = `refs/remotes/origin/${branch}`
    this.box.git('.', 'init', this.format, folder)
    git('remote', 'add', 'origin', this.url)
    git('config', 'gc.auto', '0')
    git('fetch', '--no-tags', '--depth=1', pathToFileURL(this.dir).href, `+refs/heads/${branch}:${tracking}`)
    git('checkout', '--force', '-B', branch, tracking)
    const header = [`http.${this.server.url}/.extraheader`, `AUTHORIZATION: ${this.server.authorization}`]
    if (authHeader === 'config') {
      git('config', ...header)
    } else if (authHeader) {
      const gitDir = this.box.path(folder, '.git').replaceAll(path.sep, '/')
      git('config', '--file', authHeader.file, ...header)
      git('config', `includeIf.gitdir:${gitDir}.path`, authHeader.file)
      git('config', `includeIf.gitdir:${gitDir}/worktrees/*.path`, authHeader.file)
    }
    return this.box.path(folder)
  }

  private defaultParent(ref: string): string | null {
    const candidates = [ref, 'refs/heads/main']
    const existing = this.git('for-each-ref', '--format=%(refname)', ...candidates).split('\n')
    return candidates.find((candidate) => existing.includes(candidate)) ?? null
  }
}

function fullRef(ref: string): string {
  return ref.startsWith('refs/') ? ref : `refs/heads/${ref}`
}

function fileCommand(name: string, spec: CommitFiles[string]): (string | Buffer)[] {
  if (spec === null) return [`D ${name}\n`]
  if (typeof spec === 'string' || Buffer.isBuffer(spec)) return [`M 100644 inline ${name}\n`, ...data(spec)]
  if ('gitlink' in spec) return [`M 160000 ${spec.gitlink} ${name}\n`]
  if ('symlink' in spec) return [`M 120000 inline ${name}\n`, ...data(spec.symlink)]
  return [`M 100755 inline ${name}\n`, ...data(spec.executable)]
}

function data(content: string | Buffer): (string | Buffer)[] {
  return [`data ${Buffer.byteLength(content)}\n`, content, '\n']
}

function quote(name: string): string {
  return `"${name.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`
}

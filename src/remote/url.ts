import path from 'node:path'
import { badInput } from '../system/errors.js'
import { realPath } from '../system/fs/paths.js'
import { mention } from '../system/text/input-names.js'
import { quoted, redact } from '../system/text/text.js'

export interface RemoteAddress {
  transport: 'http' | 'ssh' | 'local' | 'other'
  /** Lower case, without user and port. Empty for a local path. */
  host: string
  port: string
  /** Without the slashes around it, and without `.git`. */
  path: string
}

const SCP_LIKE = /^(?:[^@/\s]+@)?([^:/\\\s]{2,}):(?!\/\/|:)(.+)$/

function trimPath(text: string): string {
  return text.replace(/^\/+|\/+$/g, '').replace(/\/?\.git$/, '')
}

export function parseAddress(url: string): RemoteAddress {
  const scp = SCP_LIKE.exec(url)
  if (scp)
    return { transport: 'ssh', host: (scp[1] ?? '').toLowerCase(), port: '', path: trimPath(scp[2] ?? '') }
  if (/^[a-z][a-z0-9+.-]+:\/\//i.test(url) && !url.startsWith('file://') && URL.canParse(url)) {
    const { protocol, hostname, port, pathname } = new URL(url)
    const notHttp = protocol.includes('ssh') ? 'ssh' : 'other'
    const transport = /^https?:$/.test(protocol) ? 'http' : notHttp
    return { transport, host: hostname.toLowerCase(), port, path: trimPath(pathname) }
  }
  return { transport: 'local', host: '', port: '', path: trimPath(realPath(url.replace(/^file:\/\//, ''))) }
}

/** True for two URLs of one repository, over HTTPS or SSH, with or without `.git`. */
export function sameRepository(a: string, b: string): boolean {
  const one = parseAddress(a)
  const other = parseAddress(b)
  const samePort = one.transport !== other.transport || one.port === other.port
  return one.host === other.host && samePort && one.path.toLowerCase() === other.path.toLowerCase()
}

export function httpOrigin(url: string): string | undefined {
  return parseAddress(url).transport === 'http' ? new URL(url).origin : undefined
}

export function withoutCredentials(url: string): string {
  return url.replace(/^(https?:\/\/)[^/]*@/i, '$1')
}

export interface Server {
  url: string
  /** Set when `owner/name` is to be reached over SSH. */
  sshUser?: string
}

/** The URL for the `repository` input: `owner/name`, a git URL, or a path. */
export function repositoryUrl(repository: string, server: Server, base: string): string {
  const refuse = (problem: string): never => {
    throw badInput('repository', `${quoted(redact(repository))} ${problem}`)
  }
  if (/^-|[\x00-\x1f]|^[\w+.-]+::/.test(repository))
    refuse('is not a repository. Give owner/name or a git URL.')
  if (withoutCredentials(repository) !== repository)
    refuse(`holds a user or password. Leave it out and use ${mention('token')}.`)
  if (path.isAbsolute(repository) || /^\.\.?([\\/]|$)/.test(repository)) return path.resolve(base, repository)
  if (repository.includes(':')) return repository.replace(/\/+$/, '')
  const name = trimPath(repository)
  if (!/^[\w.-]+(\/[\w.-]+)+$/.test(name) || name.split('/').includes('..')) {
    refuse('is not a repository. Give owner/name, a git URL, or a path that starts with ./')
  }
  return server.sshUser
    ? `${server.sshUser}@${new URL(server.url).hostname}:${name}.git`
    : `${server.url}/${name}`
}

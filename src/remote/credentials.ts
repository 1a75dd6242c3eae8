import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import type { GitSettings } from '../git/git.js'
import type { ConfigEntry } from '../git/program.js'
import { isWindows, makeFolder, randomId } from '../system/fs/files.js'
import { shellQuote, withSlashes } from '../system/fs/paths.js'
import { runTool } from '../system/process/tools.js'
import { registerSecret } from '../system/text/text.js'
import { isPutty, machineHeadersFor, machineSshCommand } from './machine-settings.js'
import { httpOrigin } from './url.js'

/** GitHub's published host key, so that `ssh-key` works there without `ssh-known-hosts`. */
const GITHUB_HOST_KEY =
  'github.com ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIOMqqnkVzrm0SdG6UOoqKLsabgH5C9okWi0dh2l9GKJl'

export type ServerTls = Partial<Record<'sslCAInfo' | 'sslCert' | 'sslKey', string>>

export interface CredentialOptions {
  /** The only server that is sent the token. */
  serverUrl: string
  token?: string
  tokenUser: string
  sshKey?: string
  sshKnownHosts?: string
  sshStrict: boolean
  stallTimeout: number
  /** GitHub's id of the account that owns the workflow's repository. */
  ownerId?: number
  /** Certificates that the CI system gives for its server. */
  tls?: ServerTls
  /** False in CI, where a prompt would hang. */
  interactive: boolean
}

/** How firmly credentials take the place of any that are configured already. */
export interface Scope {
  /** Drop earlier headers for the server. */
  overrides: boolean
  /** The repository to be reached: drop its own headers, and credential helpers, too. */
  url?: string
}

function basicCredential(user: string, token: string): string {
  return Buffer.from(`${user}:${token}`).toString('base64')
}

/** Every form in which these credentials could turn up in text. */
export function secretForms({
  token,
  tokenUser,
  sshKey,
}: Pick<CredentialOptions, 'token' | 'tokenUser' | 'sshKey'>): string[] {
  // Inside longer base64 text, the token may start at any of three offsets.
  const inBase64 = (offset: number): string => {
    const rest = Buffer.from(token ?? '').subarray(offset)
    return rest.subarray(0, rest.length - (rest.length % 3)).toString('base64')
  }
  const encoded = token
    ? [
        token,
        basicCredential(tokenUser, token),
        ...[0, 1, 2].map(inBase64).filter((form) => form.length >= 16),
      ]
    : []
  // A key's first lines are the same in every key of its type.
  const keyLines = (sshKey ?? '')
    .split(/\r?\n/)
    .slice(3)
    .filter((line) => line.length >= 40 && !line.startsWith('-'))
  return [...encoded.map((form) => form.replace(/=+$/, '')), ...keyLines]
}

/** Hands git the token or key through its environment. */
export class Credentials {
  /** Git repeats an extra header at whichever host a redirect names, so one is only followed without it. */
  followsRedirects = false
  private sshCommand?: string
  /** The repository itself is reached over SSH, so SSH URLs are not turned into HTTPS ones. */
  usesSsh = false

  constructor(readonly options: CredentialOptions) {
    secretForms(options).forEach(registerSecret)
  }

  /** Writes the SSH key and known hosts below `tempDir`, if there are any. */
  async prepare(tempDir: () => string): Promise<void> {
    const { sshKey, sshKnownHosts, sshStrict, stallTimeout } = this.options
    if (this.sshCommand || (!sshKey && !sshKnownHosts && sshStrict)) return
    // A key of our own needs OpenSSH. Without one, the machine's command may be what finds the key.
    const program = (!sshKey && machineSshCommand()) || 'ssh'
    if (isPutty(program)) return
    const folder = makeFolder(path.join(tempDir(), `ssh-${randomId()}`))
    const key = path.join(folder, 'key')
    const hosts = path.join(folder, 'known_hosts')
    const hostFiles = [hosts, path.join(os.homedir(), '.ssh', 'known_hosts')].map(
      (file) => `"${withSlashes(file)}"`,
    )
    const settings = [
      'BatchMode=yes',
      `ConnectTimeout=${Math.ceil(stallTimeout)}`,
      `StrictHostKeyChecking=${sshStrict ? 'yes' : 'no'}`,
      'CheckHostIP=no',
      `UserKnownHostsFile=${hostFiles.join(' ')}`,
      ...(sshKey ? ['IdentitiesOnly=yes', `IdentityFile="${withSlashes(key)}"`] : []),
    ]
    this.sshCommand = `${program} ${settings.map((setting) => `-o ${shellQuote(setting)}`).join(' ')}`
    fs.writeFileSync(hosts, `${sshKnownHosts ?? ''}\n${GITHUB_HOST_KEY}\n`)
    if (!sshKey) return
    fs.writeFileSync(key, `${sshKey.replaceAll('\r', '').trim()}\n`, { mode: 0o600 })
    // OpenSSH for Windows refuses a key that others may read.
    if (isWindows) await runTool('icacls', [key, '/inheritance:r', '/grant:r', `${os.userInfo().username}:F`])
  }

  hasTokenFor(url: string): boolean {
    return Boolean(this.options.token) && httpOrigin(url) === httpOrigin(this.options.serverUrl)
  }

  /** Sends the server's SSH URLs over HTTPS, where the token works. */
  sshRewrites(): ConfigEntry[] {
    const { token, serverUrl, sshKey, ownerId } = this.options
    if (!token || sshKey || this.usesSsh) return []
    const { hostname } = new URL(serverUrl)
    // An organization that demands SSH certificates shows its members URLs of the last form.
    const prefixes = [
      `git@${hostname}:`,
      `ssh://git@${hostname}/`,
      ...(ownerId ? [`org-${ownerId}@github.com:`] : []),
    ]
    return prefixes.map((prefix) => [`url.${serverUrl}/.insteadOf`, prefix])
  }

  /** The URLs under which the token is configured. The most specific one wins, so the repository's own is among them. */
  private scopesOf(url: string | undefined): string[] {
    const { token, serverUrl } = this.options
    const own = url && this.hasTokenFor(url) && !url.includes('@') ? [url] : []
    return token ? [`${new URL(serverUrl).origin}/`, ...own] : []
  }

  /** The config that authenticates. */
  private config({ url, overrides }: Scope, shellToken = '"$WORKTREE_ACTION_TOKEN"'): ConfigEntry[] {
    const { token, tokenUser, serverUrl, tls = {} } = this.options
    const { origin } = new URL(serverUrl)
    const entries: ConfigEntry[] = this.sshCommand ? [['core.sshCommand', this.sshCommand]] : []
    for (const [key, file] of Object.entries(tls)) if (file) entries.push([`http.${origin}/.${key}`, file])
    if (!token) return entries
    for (const scope of this.scopesOf(url)) {
      // Headers add up, and servers reject two tokens. An empty one drops them all, so the machine's others follow.
      for (const header of overrides ? ['', ...machineHeadersFor(scope)] : [])
        entries.push([`http.${scope}.extraheader`, header])
      if (!this.followsRedirects)
        entries.push([
          `http.${scope}.extraheader`,
          `AUTHORIZATION: basic ${basicCredential(tokenUser, token)}`,
        ])
    }
    if (url || this.followsRedirects) entries.push([`credential.${origin}.helper`, ''])
    if (this.followsRedirects) {
      const answer = `printf 'username=%s\\npassword=%s\\n' ${shellQuote(tokenUser)} ${shellToken}`
      entries.push([`credential.${origin}.helper`, `!f() { ${answer}; }; f`])
    }
    return entries
  }

  /** Config that works without this process, for as long as `folder` exists. */
  async persistIn(folder: string, scope: Scope): Promise<ConfigEntry[]> {
    const lasting = new Credentials(this.options)
    lasting.followsRedirects = this.followsRedirects
    await lasting.prepare(() => folder)
    const tokenFile = path.join(folder, 'token')
    if (this.followsRedirects) fs.writeFileSync(tokenFile, this.options.token ?? '', { mode: 0o600 })
    return lasting.config(scope, `"$(cat ${shellQuote(withSlashes(tokenFile))})"`)
  }

  /** Everything that a git command needs to reach `url`. */
  gitSettings(url?: string): GitSettings {
    const { stallTimeout, interactive, token } = this.options
    const seconds = String(Math.ceil(stallTimeout))
    return {
      config: [
        ...this.config({ url: url ?? `${this.options.serverUrl}/`, overrides: true }),
        // For our own commands only. Later steps follow redirects as git does.
        ...(this.followsRedirects ? [] : this.scopesOf(url)).map((scope): ConfigEntry => [
          `http.${scope}.followRedirects`,
          'false',
        ]),
        ...this.sshRewrites(),
        ['http.lowSpeedLimit', '1'],
        ['http.lowSpeedTime', seconds],
        ['lfs.activitytimeout', seconds],
      ],
      env: {
        ...(interactive ? {} : { GIT_TERMINAL_PROMPT: '0', GCM_INTERACTIVE: 'never' }),
        ...(this.sshCommand ? { GIT_SSH_COMMAND: this.sshCommand } : {}),
        ...(this.followsRedirects ? { WORKTREE_ACTION_TOKEN: token } : {}),
      },
    }
  }
}

import { Config } from '../git/config.js'
import { gitOutsideRepository } from '../git/git.js'
import { shellQuote } from '../system/fs/paths.js'

/* The machine's own ways of reaching servers, which our credentials add to and must not replace. */

let config: Config | undefined

function machineConfig(): Config {
  return (config ??= Config.read(gitOutsideRepository()))
}

/** The command line that git would run for SSH. Undefined for plain `ssh`. */
export function machineSshCommand(): string | undefined {
  const { GIT_SSH_COMMAND, GIT_SSH } = process.env
  return (
    GIT_SSH_COMMAND || machineConfig().get('core.sshcommand') || (GIT_SSH ? shellQuote(GIT_SSH) : undefined)
  )
}

/** PuTTY's programs, which git also tells by their name, take none of OpenSSH's options. */
export function isPutty(command: string): boolean {
  const program = /^\s*(?:"([^"]*)"|'([^']*)'|(\S+))/.exec(command)?.slice(1).find(Boolean)
  return /(^|[\\/])(tortoise)?plink(\.exe)?$/i.test(program ?? '')
}

const matches = new Map<string, boolean>()

/** Git's rules for `http.<url>.*` know of wildcards, ports and users, so git is asked. */
function appliesTo(scope: string, url: string): boolean {
  const git = gitOutsideRepository().with({
    config: [
      ['probe.applies', 'no'],
      [`probe.${scope}.applies`, 'yes'],
    ],
  })
  const key = `${scope} ${url}`
  if (!matches.has(key))
    matches.set(key, git.textNow(['config', '--get-urlmatch', 'probe.applies', url]).trim() === 'yes')
  return matches.get(key) === true
}

/** The extra headers that the machine's config sends to `url`, such as a gateway's, without any token. */
export function machineHeadersFor(url: string): string[] {
  const headers = machineConfig().entries.flatMap(([key, header]) => {
    const [isHeader, scope] = /^http\.(?:(.+)\.)?extraheader$/.exec(key) ?? []
    return isHeader && !/^\s*authorization\s*:/i.test(header) && (!scope || appliesTo(scope, url))
      ? [header]
      : []
  })
  // An empty one drops those before it.
  return headers.slice(headers.lastIndexOf('') + 1)
}

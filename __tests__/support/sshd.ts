import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import net from 'node:net'
import os from 'node:os'
import path from 'node:path'
import { read, write } from './files.js'
import type { Forge } from './forge.js'
import type { Remote } from './remote.js'
import type { Sandbox } from './sandbox.js'
import { until } from './wait.js'

const SSHD = '/usr/sbin/sshd'

export const hasSshd = fs.existsSync(SSHD)

export interface Sshd {
  port: number
  /** The current user: sshd lets in only accounts that exist. */
  user: string
  privateKey: string
  keyFile: string
  knownHosts: string
  knownHostsFile: string
  url(remote: Remote): string
}

/** Serves the forge's repositories, and nothing else, over SSH on loopback. */
export async function startSshd(box: Sandbox, forge: Forge): Promise<Sshd> {
  const dir = box.folder(box.unique('sshd'))
  const file = (name: string) => path.join(dir, name)
  for (const key of ['host', 'client']) {
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', key, '-f', file(key)])
  }
  const port = await freePort()
  const user = os.userInfo().username
  const knownHosts = `[127.0.0.1]:${port} ${read(file('host.pub'))}`
  write(dir, {
    known_hosts: knownHosts,
    serve: { executable: serveScript(box, forge) },
    config: `ListenAddress 127.0.0.1:${port}
HostKey "${file('host')}"
AuthorizedKeysFile "${file('client.pub')}"
AllowUsers ${user}
AuthenticationMethods publickey
ForceCommand '${file('serve')}'
DisableForwarding yes
PermitUserRC no
AcceptEnv GIT_PROTOCOL
SetEnv "HOME=${box.fixtureEnv.HOME}"
StrictModes no
PidFile none
`,
  })
  // Started by root, sshd needs the folder that its system service would have made.
  if (process.platform === 'linux' && process.getuid?.() === 0) fs.mkdirSync('/run/sshd', { recursive: true })

  const server = box.start(SSHD, ['-D', '-e', '-f', file('config')])
  await until(() => {
    if (server.child.exitCode !== null) throw new Error(`sshd did not start:\n${server.output()}`)
    return server.output().includes('Server listening')
  })
  return {
    port,
    user,
    privateKey: read(file('client')),
    keyFile: file('client'),
    knownHosts,
    knownHostsFile: file('known_hosts'),
    url: (remote) => `ssh://${user}@127.0.0.1:${port}/${remote.name}.git`,
  }
}

/** Git asks for `git-upload-pack '/owner/repo.git'`; without the first slash that is below the forge's root. */
function serveScript(box: Sandbox, forge: Forge): string {
  return `#!/bin/sh
export PATH='${box.env.PATH}' GIT_CONFIG_NOSYSTEM=1
cd '${forge.root}' && exec git shell -c "$(printf %s "$SSH_ORIGINAL_COMMAND" | sed "s| '/| '|")"
`
}

async function freePort(): Promise<number> {
  const server = net.createServer()
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  const { port } = server.address() as net.AddressInfo
  await new Promise((resolve) => server.close(resolve))
  return port
}

/* Which program reaches an SSH server: the machine's own, or the `ssh` on PATH. */
import { expect } from '@jest/globals'
import path from 'node:path'
import { checkoutAction, finish, onPosix, read, sh, step, useWorld, w, write } from '../fixtures.js'

useWorld()

/** Makes a program that stands in for ssh. It records its call, and serves the forge's repositories from the disk. */
function program(name: string): string {
  const script = `#!/bin/sh
case " $* " in *' -G '*) exit 0 ;; esac
echo "${name} $*" >>'${w.box.path('calls')}'
for last do :; done
cd '${w.forge.root}' && exec git shell -c "$last"
`
  write(w.box.folder('bin'), { [name]: { executable: script } })
  return w.box.path('bin', name)
}

function jobWith(settings: Record<string, string>, runner = w.runner()) {
  const { 'core.sshCommand': command, ...env } = settings
  if (command) write(w.box.home, { '.gitconfig': `[core]\n\tsshCommand = ${command}\n` })
  const PATH = `${path.dirname(program('ssh'))}${path.delimiter}${process.env.PATH}`
  return runner.job({ env: { ...env, PATH } })
}

/** Returns the calls since the last time. */
function takeCalls(): string[] {
  const calls = read(w.box.path('calls')).trimEnd().split('\n')
  write(w.box.root, { calls: '' })
  return calls
}

const programsIn = (calls: string[]) => [...new Set(calls.map((call) => call.split(' ')[0]))]
const repository = 'git@forge.localhost:acme/app.git'
const SETTINGS = ['core.sshCommand', 'GIT_SSH_COMMAND', 'GIT_SSH']

onPosix("with no SSH input, the machine's command is used as it is", async () => {
  await step(jobWith({ 'core.sshCommand': `${program('own')} -4` }), { repository }, checkoutAction)
  const calls = takeCalls()
  expect([programsIn(calls), calls.join()]).toEqual([['own'], expect.not.stringContaining('KnownHosts')])
})

onPosix.each(SETTINGS)("ssh-known-hosts adds its options to the machine's %s", async (setting) => {
  const job = jobWith({ [setting]: program('own') })
  await step(job, { repository, 'ssh-known-hosts': 'host key' }, checkoutAction)
  expect(takeCalls().filter((call) => !/^own .*-o UserKnownHostsFile=/.test(call))).toEqual([])
  await sh(job, 'git ls-remote origin')
  expect(programsIn(takeCalls())).toEqual(['own'])
})

onPosix("PuTTY's plink gets none of OpenSSH's options", async () => {
  await step(jobWith({ GIT_SSH: program('plink') }), { repository, 'ssh-strict': 'false' }, checkoutAction)
  const calls = takeCalls()
  expect([programsIn(calls), calls.join()]).toEqual([['plink'], expect.not.stringContaining(' -o ')])
})

onPosix.each([
  ['core.sshCommand', 'ssh'],
  ['GIT_SSH_COMMAND', 'own'],
])(
  "ssh-key is used with ssh in place of the machine's %s, and later steps run %s",
  async (setting, later) => {
    const job = jobWith({ [setting]: program('own') })
    await step(job, { 'ssh-key': 'a key' }, checkoutAction)
    expect(takeCalls().filter((call) => !/^ssh .*-o IdentityFile=/.test(call))).toEqual([])
    await sh(job, 'git ls-remote origin')
    expect(programsIn(takeCalls())).toEqual([later])
  },
)

onPosix('a job with no key does not go over SSH because an earlier job on the runner did', async () => {
  const runner = w.runner()
  const first = jobWith({}, runner)
  await step(first, { 'ssh-key': 'a key' }, checkoutAction)
  await finish(first)
  takeCalls()
  const job = jobWith({}, runner)
  await step(job, { path: '.' })
  const made = await step(job, { ref: 'dev' })
  expect([read(made.path, 'dev.txt'), read(w.box.path('calls'))]).toEqual(['dev\n', ''])
})

onPosix("a later step with no key keeps to its own job's SSH URL", async () => {
  const job = jobWith({})
  await step(job, { 'ssh-key': 'a key' }, checkoutAction)
  const made = await step(job, { ref: 'dev' })
  expect([read(made.path, 'dev.txt'), w.forge.requests]).toEqual(['dev\n', []])
})

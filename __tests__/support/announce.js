import { spawnSync } from 'node:child_process'
import fs from 'node:fs'

/** Says before the run which tests this machine has to skip. */
export default function announce() {
  const skipped = [
    spawnSync('git', ['lfs', 'version']).status !== 0 && 'the LFS tests: git-lfs is not installed',
    !fs.existsSync('/usr/sbin/sshd') && 'the SSH tests: /usr/sbin/sshd (openssh-server) is not installed',
    spawnSync('git', ['cat-file', '-e', 'dc92a32']).status !== 0 &&
      'the tests with the first release: this clone lacks its commit',
    process.platform === 'win32' &&
      'the tests with the first release, and those that need signals, modes, links or Unix tools: this is Windows',
    process.getuid?.() !== 0 && 'the tests with other users and containers: they need root on Linux',
    spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'none', '/mnt']).status !== 0 &&
      'the tests with a full disk or a mount, and the short fault run: this user may not mount',
  ]
  for (const what of skipped.filter(Boolean)) console.warn(`\nSkipping ${what}.`)
}

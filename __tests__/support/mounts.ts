import { execFileSync, spawnSync } from 'node:child_process'
import fs from 'node:fs'
import type { Sandbox } from './sandbox.js'

/** Root on Linux, and not in a container that forbids it. */
export const canMount =
  process.platform === 'linux' &&
  process.getuid?.() === 0 &&
  spawnSync('unshare', ['-m', 'mount', '-t', 'tmpfs', 'none', '/mnt']).status === 0

/** The mount points at or below a folder, the latest last. */
export function mountsAt(folder: string): string[] {
  return fs
    .readFileSync('/proc/self/mountinfo', 'utf8')
    .split('\n')
    .map((line) => (line.split(' ')[4] ?? '').replaceAll('\\040', ' '))
    .filter((point) => `${point}/`.startsWith(`${folder}/`))
}

/** A mount moves with the folder above it, so they are looked up again. */
export function unmountAll(folder: string): void {
  for (let point = mountsAt(folder).at(-1); point; point = mountsAt(folder).at(-1))
    execFileSync('umount', ['--lazy', point])
}

function mount(box: Sandbox, args: string[], target: string): void {
  box.onDispose(() => unmountAll(box.root))
  execFileSync('mount', [...args, target])
}

/** Shows a folder or file of the sandbox at a second path, which must exist. */
export function bindMount(box: Sandbox, source: string, target: string, { readOnly = false } = {}): void {
  mount(box, ['--bind', ...(readOnly ? ['-o', 'ro'] : []), source], target)
}

const PAGE = 4096

/** A small disk in memory, which a test may fill. */
export class Disk {
  readonly root: string

  constructor(
    box: Sandbox,
    folder: string,
    private size = { bytes: 24 * 1024 ** 2, inodes: 2000 },
  ) {
    this.root = box.folder(folder)
    mount(box, ['-t', 'tmpfs', '-o', `${this.options},mode=755`, 'none'], this.root)
  }

  private get options(): string {
    return `size=${this.size.bytes},nr_inodes=${this.size.inodes}`
  }

  private resize(bytes: number, inodes: number): void {
    this.size = { bytes, inodes }
    execFileSync('mount', ['-o', `remount,${this.options}`, this.root])
  }

  /**
   * A runner that cannot write its own files starts no step. So the disk grows by what `start` writes, and
   * leaves the step at least a few pages and inodes.
   */
  withRoomForRunner<T>(start: () => T): T {
    const { bavail, ffree } = fs.statfsSync(this.root)
    if (bavail > 64 && ffree > 64) return start()
    const { bytes, inodes } = this.size
    this.resize(bytes + 64 * PAGE, inodes + 64)
    const result = start()
    const now = fs.statfsSync(this.root)
    const usedBytes = (now.blocks - now.bfree) * PAGE
    this.resize(Math.max(bytes, usedBytes + 4 * PAGE), Math.max(inodes, now.files - now.ffree + 8))
    return result
  }
}

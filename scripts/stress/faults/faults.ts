import fs from 'node:fs'
import path from 'node:path'
import { bindMount, chown, Disk, removeTree, write } from '../../../__tests__/support/index.js'
import type { Machine } from './machine.js'

/* What can go wrong on a machine. Each fault lasts, unless a job mends it. */

export interface Fault {
  /** `worktree` is the path of the job's files. They may be gone by now. */
  strike(machine: Machine, worktree: string): void
  /** It is a job's own doing. Before a job, it is that of an earlier one which died. */
  isOfJob?: boolean
  needsStore?: boolean
  /** The backups that have been made by then go with it. */
  takesBackups?: boolean
  /** What `git status` may show in a later job all the same. */
  leaves?: RegExp
}

const DAY_SECONDS = 86_400
const SOMEONE_ELSE = 4242

/** For one process: it moves `Date`, and leaves the machine's clock alone. */
const LATER_CLOCK = `const RealDate = Date
const now = () => RealDate.now() + ${30 * DAY_SECONDS * 1000}
globalThis.Date = class extends RealDate {
  constructor(...args) { super(...(args.length > 0 ? args : [now()])) }
  static now = now
}`

function mountData(machine: Machine, target: string, kind: 'another disk' | 'bind mount'): void {
  const { box } = machine.world
  const source = path.join(machine.disk.root, 'data')
  if (kind === 'another disk') new Disk(box, source)
  const content = `the machine's own ${machine.disk.root}\n`
  write(source, { 'db/rows.txt': content })
  chown(source)
  machine.precious.set(path.join(source, 'db/rows.txt'), content)
  machine.sh('mkdir -p "$1"', target)
  bindMount(box, source, target)
}

export const FAULTS = {
  'no bytes, by ignored output': {
    isOfJob: true,
    strike: (machine, worktree) => machine.sh('mkdir -p "$1/build"; cat /dev/zero >"$1/build/big"', worktree),
  },
  'no bytes, by an untracked file': {
    isOfJob: true,
    strike: (machine, worktree) => machine.sh('mkdir -p "$1"; cat /dev/zero >"$1/big"', worktree),
  },
  'no bytes, by another program': {
    strike: (machine) => machine.sh('cat /dev/zero >"$1/big"', machine.disk.root),
  },
  'no inodes': {
    isOfJob: true,
    strike: (machine, worktree) =>
      machine.sh('mkdir -p "$1/build"; n=0; while true >"$1/build/$n"; do n=$((n + 1)); done', worktree),
  },
  'a read-only store': {
    needsStore: true,
    strike({ world, store }) {
      if (fs.existsSync(store)) bindMount(world.box, store, store, { readOnly: true })
    },
  },
  'a store that vanishes': {
    needsStore: true,
    takesBackups: true,
    strike: ({ store }) => removeTree(store),
  },
  'a store of another owner': {
    needsStore: true,
    strike({ store }) {
      if (fs.existsSync(store)) chown(store, SOMEONE_ELSE)
    },
  },
  "root's closed folder": {
    isOfJob: true,
    strike(machine, worktree) {
      machine.sh('mkdir -p "$1"', worktree)
      write(worktree, { 'db/rows.txt': 'rows\n' })
      fs.chmodSync(path.join(worktree, 'db'), 0o700)
    },
  },
  "root's build output": {
    isOfJob: true,
    strike(machine, worktree) {
      machine.sh('mkdir -p "$1/build"', worktree)
      write(worktree, { 'build/image/layer.txt': 'layer\n' })
    },
  },
  'another disk, mounted in ignored output': {
    isOfJob: true,
    // A mount that is all there is at the path stays where it is.
    leaves: /^!! build\//,
    strike: (machine, worktree) => mountData(machine, path.join(worktree, 'build/root/data'), 'another disk'),
  },
  'a bind mount at the top': {
    isOfJob: true,
    leaves: /^\?\? data\//,
    strike: (machine, worktree) => mountData(machine, path.join(worktree, 'data'), 'bind mount'),
  },
  'a process that keeps writing': {
    leaves: /^!! build\//,
    strike: (machine, worktree) =>
      machine.startDaemon(
        'n=0; while :; do mkdir -p "$1/build/logs"; echo line >"$1/build/logs/$((n += 1))"; sleep 0.02; done',
        worktree,
      ),
  },
  'few file descriptors': {
    strike(machine) {
      machine.openFiles = 40
    },
  },
  'no writable HOME': {
    strike({ home }) {
      chown(home, 0)
    },
  },
  'a clock that jumps back': {
    strike: (machine) => machine.shiftFileTimes(DAY_SECONDS),
  },
  'a clock that jumps ahead': {
    strike(machine) {
      machine.shiftFileTimes(-30 * DAY_SECONDS)
      write(machine.elsewhere, { 'clock.cjs': LATER_CLOCK })
      machine.env.NODE_OPTIONS = `--require=${path.join(machine.elsewhere, 'clock.cjs')}`
    },
  },
} satisfies Record<string, Fault>

export type FaultName = keyof typeof FAULTS

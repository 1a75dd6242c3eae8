import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import os from 'node:os'
import { hasCode } from '../errors.js'
import { isWindows, listFolder } from '../fs/files.js'
import { runTool } from './tools.js'

/** Enough to tell later, from another process, whether this one still runs. */
export interface ProcessIdentity {
  pid: number
  host: string
  /** Linux only: the boot, the pid namespace, and the start time that exposes a reused pid. */
  boot?: string
  namespace?: string
  started?: number
  /** When it was seen to run, in milliseconds. */
  seen?: number
}

export interface ProcessInfo {
  pid: number
  parent: number
  name: string
  /** Clock ticks: since boot on Linux, since the year 1 on Windows. */
  started?: number
}

export const hasProcFs = process.platform === 'linux' && fs.existsSync('/proc/self/stat')

export function readProc(file: string, kind: 'file' | 'link' = 'file'): string | undefined {
  try {
    return kind === 'link'
      ? fs.readlinkSync(`/proc/${file}`)
      : fs.readFileSync(`/proc/${file}`, 'utf8').trim()
  } catch {
    return undefined
  }
}

/** Undefined for a process that is gone, a zombie, or hidden from us. */
function linuxProcess(pid: number): ProcessInfo | undefined {
  const stat = readProc(`${pid}/stat`)
  if (!stat) return undefined
  const nameEnd = stat.lastIndexOf(')')
  const fields = stat.slice(nameEnd + 2).split(' ')
  if (fields[0] === 'Z') return undefined
  return {
    pid,
    name: stat.slice(stat.indexOf('(') + 1, nameEnd),
    parent: Number(fields[1]),
    started: Number(fields[19]),
  }
}

let place: Pick<ProcessIdentity, 'host' | 'boot' | 'namespace'> | undefined

export function identify(pid = process.pid): ProcessIdentity {
  place ??= {
    host: os.hostname(),
    boot: readProc('sys/kernel/random/boot_id'),
    namespace: readProc('self/ns/pid', 'link'),
  }
  return { pid, ...place, started: linuxProcess(pid)?.started, seen: Date.now() }
}

/** True when this process sees the same process table as `other` did. */
function sharesProcesses(other: ProcessIdentity): boolean {
  const self = identify()
  return other.host === self.host && other.boot === self.boot && other.namespace === self.namespace
}

export function processState(other: ProcessIdentity): 'alive' | 'dead' | 'unknown' {
  const self = identify()
  if (other.host === self.host && other.boot && self.boot && other.boot !== self.boot) return 'dead'
  if (!sharesProcesses(other)) return 'unknown'
  try {
    process.kill(other.pid, 0)
  } catch (error) {
    if (hasCode(error, 'ESRCH')) return 'dead'
    if (!readProc(`${other.pid}/stat`)) return 'unknown'
  }
  // Without a start time, the pid may have gone to another program.
  if (other.started === undefined) return 'unknown'
  return linuxProcess(other.pid)?.started === other.started ? 'alive' : 'dead'
}

const POWERSHELL_COMMAND = ['-NoProfile', '-NonInteractive', '-Command']

const ages = new Map<number, { asked: number; startedAt?: number }>()

/** When a process started, in milliseconds, by the system's own tools. That is slow, so answers are kept a while. */
export function startTimeOf(pid: number): number | undefined {
  const known = ages.get(pid)
  if (known && Date.now() - known.asked < 10_000) return known.startedAt
  const script = `(Get-Process -Id ${pid}).StartTime.ToString('o')`
  const options = { encoding: 'utf8', env: { ...process.env, LC_ALL: 'C' }, windowsHide: true } as const
  const { stdout, error } = isWindows
    ? spawnSync('powershell', [...POWERSHELL_COMMAND, script], options)
    : spawnSync('/bin/ps', ['-o', 'lstart=', '-p', String(pid)], options)
  const startedAt = error ? undefined : Date.parse(stdout.trim()) || undefined
  ages.set(pid, { asked: Date.now(), startedAt })
  return startedAt
}

/** The last word before a holder is taken for dead: its pid is in use, by a process old enough to be it. */
export function isProvablyAlive(other: ProcessIdentity | undefined): boolean {
  if (!other) return false
  const state = processState(other)
  if (state !== 'unknown' || !sharesProcesses(other) || !Number.isInteger(other.pid)) return state === 'alive'
  return (startTimeOf(other.pid) ?? Infinity) <= (other.seen ?? 0)
}

/** The nearest ancestor with this name, on Linux. */
export function findAncestor(name: string): ProcessIdentity | undefined {
  for (let info = linuxProcess(process.ppid); info; info = linuxProcess(info.parent)) {
    if (info.name === name) return identify(info.pid)
  }
  return undefined
}

const WINDOWS_TABLE =
  'Get-CimInstance Win32_Process | % { "$($_.ProcessId) $($_.ParentProcessId) @$($_.CreationDate.Ticks) $($_.Name)" }'

/** Every process that we can see; undefined when the system will not say. */
export async function listProcesses(): Promise<ProcessInfo[] | undefined> {
  if (hasProcFs) {
    return listFolder('/proc').flatMap((entry) => (/^\d+$/.test(entry) && linuxProcess(Number(entry))) || [])
  }
  const table = await (isWindows
    ? runTool('powershell', [...POWERSHELL_COMMAND, WINDOWS_TABLE])
    : runTool('ps', ['-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'comm=']))
  if (table === undefined) return undefined
  return [...table.toString().matchAll(/^\s*(\d+)\s+(\d+)\s+(?:@(\d*) )?(?:.*\/)?(.+?)\r?$/gm)].map(
    (row) => ({
      pid: Number(row[1]),
      parent: Number(row[2]),
      started: row[3] ? Number(row[3]) : undefined,
      name: row[4] ?? '',
    }),
  )
}

/** `roots` first, and then all that are below them. */
export function withDescendants(roots: ProcessInfo[], table: ProcessInfo[]): ProcessInfo[] {
  const family = new Set(roots)
  // Windows keeps a dead parent's pid in its orphans, and soon gives that pid to another process.
  const isChild = (info: ProcessInfo, parent: ProcessInfo): boolean =>
    info.parent === parent.pid && (info.started ?? 0) >= (parent.started ?? 0)
  for (const parent of family) for (const info of table) if (isChild(info, parent)) family.add(info)
  return [...family]
}

export async function descendantsOf(root: number): Promise<number[]> {
  const table = (await listProcesses()) ?? []
  const roots = table.filter((info) => info.pid === root)
  return withDescendants(roots, table)
    .slice(1)
    .map((info) => info.pid)
}

export function signalAll(pids: number[], signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal)
    } catch {
      // It ended first.
    }
  }
}

import { execFileSync } from 'node:child_process'
import fs from 'node:fs'
import path from 'node:path'

export const NOBODY = 65534

/** Only root can start a process as someone else. */
export const canSwitchUser = process.getuid?.() === 0

/** Gives a whole tree to a user, without following symlinks. */
export function chown(folder: string, uid = NOBODY, gid = uid): void {
  execFileSync('chown', ['-hR', `${uid}:${gid}`, folder])
}

export function isWorldReadable(file: string): boolean {
  let current = fs.realpathSync(file)
  if (!(fs.statSync(current).mode & 0o004)) return false
  while (current !== path.dirname(current)) {
    current = path.dirname(current)
    if (!(fs.statSync(current).mode & 0o001)) return false
  }
  return true
}

/** Copies a program, or those parts of a package that run, to where every user can read them. */
export function copyForEveryone(source: string, destination: string): void {
  const parts = fs.statSync(source).isDirectory() ? fs.readdirSync(source) : ['']
  for (const part of parts.filter((name) => name !== 'node_modules' && name !== '.git')) {
    fs.cpSync(path.join(source, part), path.join(destination, part), { recursive: true, dereference: true })
  }
  execFileSync('chmod', ['-R', 'a+rX', destination])
}

import { execFileSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { finish, Runner, step, w, write } from '../fixtures.js'

/* A machine whose store several repositories use. */

export const jobOf = (remote, options = {}) =>
  new Runner({ ...w, remote }).job({ serverUrl: w.forge.ipUrl, ...options })

/** A remote with a file that does not compress. */
export function largeRemote(name: string, bytes = 500_000) {
  const remote = w.forge.createRemote(`acme/${name}`)
  remote.commit('main', { 'data.bin': randomBytes(bytes) })
  return remote
}

/** A whole job on the store, which leaves `files` in its worktree. Returns its post step. */
export async function runJob(remote, inputs = {}, files = {}) {
  const job = jobOf(remote)
  write((await step(job, { store: w.store, artifact: 'none', ...inputs })).path, files)
  return finish(job)
}

/** A job that dies with work in its worktree. Returns the worktree. */
export async function deadJob(remote, files = { 'work.txt': 'unsaved' }) {
  const job = jobOf(remote)
  const { path: folder } = await step(job, { store: w.store })
  write(folder, files)
  job.abandon()
  job.runner.wipeTemp()
  return folder
}

export const storeOf = (name: string) =>
  path.join(
    w.store,
    fs.readdirSync(w.store).find((each) => each.startsWith(`${name}-`) && each.endsWith('.git')),
  )

export const du = (folder: string) => parseInt(execFileSync('du', ['-sk', folder]).toString()) * 1024

import * as core from '@actions/core'
import fs from 'node:fs'
import path from 'node:path'
import { messageOf } from '../system/errors.js'
import { randomId } from '../system/files.js'
import type { Log } from '../system/log.js'

export interface Upload {
  name: string
  folder: string
  retentionDays?: number
  timeoutSeconds: number
}

export interface Uploaded {
  id: number
  name: string
  url: string
}

const BYTES_PER_EXTRA_SECOND = 1_000_000
/** Most of an artifact is object ids and packs, which no level shrinks much further. */
const FASTEST = 1

async function send(
  { name, folder, retentionDays }: Upload,
  files: string[],
  log: Log,
): Promise<{ id?: number; name: string }> {
  const { default: client } = await import(/* webpackMode: "eager" */ '@actions/artifact')
  const attempt = async (as: string): Promise<{ id?: number; name: string }> => ({
    ...(await client.uploadArtifact(as, files, folder, { retentionDays, compressionLevel: FASTEST })),
    name: as,
  })
  return attempt(name).catch((error: unknown) => {
    if (!/\(409\)/.test(messageOf(error))) throw error
    const distinct = `${name}-${randomId()}`
    log.info(`This run already has an artifact named ${name}, so this one is ${distinct}`)
    return attempt(distinct)
  })
}

/** Uploads a folder. The client's retries cannot be aborted, so the deadline only stops our waiting. */
export async function upload(request: Upload, log: Log): Promise<Uploaded> {
  const { ACTIONS_RUNTIME_TOKEN, ACTIONS_RESULTS_URL, GITHUB_SERVER_URL, GITHUB_REPOSITORY, GITHUB_RUN_ID } =
    process.env
  if (!ACTIONS_RUNTIME_TOKEN || !ACTIONS_RESULTS_URL)
    throw new Error('This runner offers no artifact service.')
  const entries = fs
    .readdirSync(request.folder, { recursive: true, encoding: 'utf8' })
    .map((entry) => path.join(request.folder, entry))
  const files = entries.filter((file) => fs.statSync(file).isFile())
  const seconds =
    request.timeoutSeconds +
    files.reduce((sum, file) => sum + fs.statSync(file).size, 0) / BYTES_PER_EXTRA_SECOND
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () =>
        reject(new Error(`The service had not finished after ${Math.round(seconds)} s ('upload-timeout').`)),
      seconds * 1000,
    )
  })
  core.startGroup('Upload the artifact')
  try {
    const { id = 0, name } = await Promise.race([send(request, files, log), deadline])
    return {
      id,
      name,
      url: `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/actions/runs/${GITHUB_RUN_ID}/artifacts/${id}`,
    }
  } finally {
    clearTimeout(timer)
    core.endGroup()
  }
}

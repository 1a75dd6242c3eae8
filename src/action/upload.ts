import * as core from '@actions/core'
import fs from 'node:fs'
import path from 'node:path'
import { Failure } from '../system/errors.js'
import { randomId } from '../system/fs/files.js'
import type { Log } from '../system/log.js'
import type { ArtifactService, NewArtifact } from './artifacts/protocol.js'
import { artifactService } from './artifacts/service.js'

export interface Upload {
  name: string
  folder: string
  retentionDays?: number
  timeoutSeconds: number
}

export interface Uploaded {
  /** GitHub Enterprise Server gives none. */
  id?: number
  name: string
  url: string
}

const BYTES_PER_EXTRA_SECOND = 1_000_000

async function send(
  service: ArtifactService,
  artifact: NewArtifact,
  log: Log,
  name = artifact.name,
): Promise<Uploaded> {
  const uploaded = await service.upload({ ...artifact, name })
  if (uploaded !== 'taken') return { ...uploaded, name }
  if (name !== artifact.name) throw new Failure(`This run already has an artifact named ${name}.`)
  const distinct = `${name}-${randomId()}`
  log.info(`This run already has an artifact named ${name}, so this one is ${distinct}`)
  return send(service, artifact, log, distinct)
}

/** Uploads a folder. The client's retries cannot be aborted, so the deadline only stops our waiting. */
export async function upload(request: Upload, log: Log): Promise<Uploaded> {
  const service = artifactService(process.env)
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
    return await Promise.race([send(service, { ...request, files }, log), deadline])
  } finally {
    clearTimeout(timer)
    core.endGroup()
  }
}

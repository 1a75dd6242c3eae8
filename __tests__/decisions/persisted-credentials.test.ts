import { afterAll, expect, test } from '@jest/globals'
import fs from 'node:fs'
import os from 'node:os'
import path from 'node:path'
import {
  includesCredentials,
  persistCredentials,
  withdrawCredentials,
} from '../../src/job/persisted-credentials.js'

const top = fs.mkdtempSync(path.join(os.tmpdir(), 'credentials-'))
afterAll(() => fs.rmSync(top, { recursive: true }))

const BEFORE = '[core]\n\tbare = false\n'

/** Gives a git folder credentials, as one step does. */
async function granted(name: string) {
  const temp = fs.mkdtempSync(path.join(top, 'temp-'))
  const [gitDir, stepDir] = [path.join(top, name), path.join(temp, 'step')]
  const configFile = path.join(gitDir, 'config')
  const log = { detail: () => undefined }
  const lockFiles = { commonDir: gitDir, timeoutSeconds: 5, log, hasHiddenJobs: () => false }
  fs.mkdirSync(gitDir)
  fs.writeFileSync(configFile, BEFORE)
  const grants = [{ configFile, gitDirs: [gitDir], worktreesOf: gitDir }]
  const entries = [['http.extraheader', 'secret']]
  await persistCredentials({ stepDir, temp, workspace: top, entries, grants, futureModules: [], lockFiles })
  return {
    configFile,
    withdraw: () => withdrawCredentials(stepDir, [], lockFiles),
    secretFiles: () => fs.readdirSync(temp).filter((file) => file.endsWith('.config')),
  }
}

test.each(['plain', 'a [b] c.d #é'])('withdrawing leaves the config in %j as it was', async (name) => {
  const { configFile, withdraw, secretFiles } = await granted(name)
  expect([includesCredentials(configFile), secretFiles().length]).toEqual([true, 1])
  await withdraw()
  expect([fs.readFileSync(configFile, 'utf8'), secretFiles()]).toEqual([BEFORE, []])
})

test('a config that a step has broken does not stop the credentials from going', async () => {
  const { configFile, withdraw, secretFiles } = await granted('broken')
  fs.appendFileSync(configFile, '[unfinished')
  await withdraw()
  expect(secretFiles()).toEqual([])
})

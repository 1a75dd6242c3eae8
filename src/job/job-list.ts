import fs from 'node:fs'
import path from 'node:path'
import { makeFolder, readLines, removeFile } from '../system/fs/files.js'
import type { Job } from './job.js'

/** A list that the steps of one job share, in the job's temp folder. */
export function jobList(
  job: Job | undefined,
  name: string,
): { read(): string[]; add(lines: string[]): void; clear(): void } {
  const file = job?.runner && path.join(job.runner.jobDir, name)
  const read = (): string[] => (file ? [...new Set(readLines(file))] : [])
  return {
    read,
    clear() {
      if (file) removeFile(file)
    },
    add(lines) {
      const known = read()
      const fresh = lines.filter((line) => !known.includes(line))
      if (!file || fresh.length === 0) return
      // A step may have emptied the temp folder.
      makeFolder(path.dirname(file))
      fs.appendFileSync(file, `${fresh.join('\n')}\n`)
    },
  }
}

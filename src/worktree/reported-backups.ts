/* Several steps of a job can meet the same backup. It is reported once, unless a later report would upload its content. */

import { jobList } from '../job/job-list.js'
import type { Session } from './session.js'

const reported = ({ job }: Session): ReturnType<typeof jobList> => jobList(job, 'reported-backups')
const uploaded = ({ job }: Session): ReturnType<typeof jobList> => jobList(job, 'uploaded-backups')

export function noteReported(session: Session, ids: string[]): void {
  reported(session).add(ids)
}

/** The content of these backups is in an artifact. */
export function noteUploaded(session: Session, ids: string[]): void {
  uploaded(session).add(ids)
}

export function uploadedBackups(session: Session): Set<string> {
  return new Set(uploaded(session).read())
}

/** Takes the backups that another step has dealt with off this step's list. */
export function dropReported(session: Session): void {
  const known = new Set(reported(session).read())
  const inArtifact = uploadedBackups(session)
  const isDone = (id: string): boolean => known.has(id) && (!session.isExported || inArtifact.has(id))
  session.backups = session.backups.filter(({ reflogEntry }) => !isDone(reflogEntry.id))
}

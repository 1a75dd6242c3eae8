/** GitLab says `running` while every command so far has passed. */
export type JobStatus = 'success' | 'running' | 'cancelled' | 'failure'

/** Any word that we do not know is a failure. */
export function parseJobStatus(text: string): JobStatus {
  const word = text.toLowerCase()
  if (word === 'success' || word === 'running') return word
  return /^cancell?ed$/.test(word) ? 'cancelled' : 'failure'
}

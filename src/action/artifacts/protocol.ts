/* What each artifact protocol offers: the artifacts of the run that this job is part of. */

export interface RunArtifact {
  name: string
  /** Higher for a later upload. GitHub Enterprise Server gives none while the run lasts. */
  id?: number
  /** Of the zip, in bytes, where the service says. */
  size?: number
  /** Its address, which `restore` takes. */
  url(): string | Promise<string>
  /** Writes it as a zip, and fails if that would be larger than `maxBytes`. Nothing in it is checked. */
  download(zipFile: string, maxBytes: number): Promise<void>
}

export interface NewArtifact {
  name: string
  folder: string
  /** Absolute paths below `folder`. */
  files: string[]
  retentionDays?: number
}

export interface ArtifactService {
  list(): Promise<RunArtifact[]>
  /** Resolves to `taken` if the run already has an artifact of this name. */
  upload(artifact: NewArtifact): Promise<{ id?: number; url: string } | 'taken'>
}

/** What the runner tells an action of the service and of the run. */
export interface RunAccess {
  serviceUrl: URL
  bearer: { token: string; origin: string }
  env: NodeJS.ProcessEnv
}

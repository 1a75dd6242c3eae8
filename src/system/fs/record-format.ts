import { Failure } from '../errors.js'
import { readJson, writeAtomically } from './files.js'

export type Versioned<Content> = Content & { version: number }

/** The one refusal of data that a later release wrote. `what` starts the sentence. */
export function refuseNewer(what: string, found: number, known: number, otherWayOut?: string): void {
  if (found > known) {
    throw new Failure(
      `${what} was made by a newer worktree-action, in format version ${found}. ` +
        `Upgrade worktree-action to read it${otherWayOut ? `, or ${otherWayOut}` : ''}.`,
    )
  }
}

/**
 * A kind of JSON file that we store, with a `version` from 1 up. docs/formats.md lists them.
 * Every way of reading gives undefined for a file that is missing or damaged. They differ for a newer version.
 */
export class RecordFormat<Content extends object> {
  constructor(
    /** The newest version that we know. */
    readonly version: number,
    /** Tells a record from other JSON. It may throw on a field that is missing. */
    private readonly isWhole: (record: Versioned<Content>) => boolean = () => true,
  ) {}

  /** Passes over a newer record. For what can be done without, such as a cache. */
  read(file: string): Versioned<Content> | undefined {
    const record = this.readAnyVersion(file)
    return record && !this.isNewer(record) ? record : undefined
  }

  /** Throws on a newer record. For what the user asked us to read. */
  readOrRefuse(file: string, what: string): Versioned<Content> | undefined {
    const json = readJson(file)
    if (hasVersion(json)) refuseNewer(what, json.version, this.version)
    return this.recordIn(json)
  }

  /** For a record whose presence protects something. Ask `isNewer` before acting on its fields. */
  readAnyVersion(file: string): Versioned<Content> | undefined {
    return this.recordIn(readJson(file))
  }

  isNewer({ version }: { version: number }): boolean {
    return version > this.version
  }

  /** Writes the newest version, unless `content` names its own. Readers never see half of it. */
  write(file: string, content: Content): void {
    writeAtomically(file, `${JSON.stringify({ version: this.version, ...content }, undefined, 2)}\n`)
  }

  private recordIn(json: unknown): Versioned<Content> | undefined {
    const record = json as Versioned<Content>
    try {
      return hasVersion(json) && this.isWhole(record) ? record : undefined
    } catch (error) {
      if (error instanceof TypeError) return undefined
      throw error
    }
  }
}

function hasVersion(json: unknown): json is { version: number } {
  const version = (json as { version?: unknown } | null | undefined)?.version
  return typeof version === 'number' && version >= 1
}

/* `dev@<full commit id>` means that commit, under that ref's name. */

const PINNED = /^(.+)@([0-9a-f]{40}|[0-9a-f]{64})$/is

export function splitPinned(spec: string): { ref: string; commit?: string } {
  const [, ref, commit] = PINNED.exec(spec) ?? []
  return ref && commit ? { ref, commit: commit.toLowerCase() } : { ref: spec }
}

import path from 'node:path'

/* Runs the system's own programs, such as `rm` and `ps`, through @actions/exec. It cannot kill one, so none may hang. */

/** @actions/exec refuses to start in a folder that is gone, and ours may be the worktree that is being removed. */
const ROOT = path.parse(process.execPath).root

/** Returns what the program printed. Undefined if it failed or could not be started. */
export async function runTool(program: string, args: string[], cwd = ROOT): Promise<Buffer | undefined> {
  const { exec } = await import(/* webpackMode: "eager" */ '@actions/exec')
  const chunks: Buffer[] = []
  const listeners = { stdout: (chunk: Buffer): void => void chunks.push(chunk) }
  try {
    // The first argument is read as a command line, so a path with a space in it needs quotes.
    await exec(`"${program.replaceAll('"', '\\"')}"`, args, { cwd, silent: true, listeners })
    return Buffer.concat(chunks)
  } catch {
    return undefined
  }
}

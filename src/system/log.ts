import type { OutputPiece } from './text/runner-commands.js'

/** Where commands talk. Each side makes the text safe for its own reader. */
export interface Log {
  info(message: string): void
  /** Shown with `--verbose` or step debugging. */
  detail(message: string): void
  warn(message: string): void
  /** A passing status line, such as a download's percentage. */
  progress(message: string): void
  /** The output of a script that has ended, folded under its title. */
  group(title: string, output?: AsyncIterable<OutputPiece>): Promise<void>
  /** The output of a script as it runs. */
  live(title: string, output: AsyncIterable<OutputPiece>): Promise<void>
}

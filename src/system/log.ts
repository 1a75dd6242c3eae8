/** Where commands talk. Each side makes the text safe for its own reader. */
export interface Log {
  info(message: string): void
  /** Shown with `--verbose` or step debugging. */
  detail(message: string): void
  warn(message: string): void
  /** A passing status line, such as a download's percentage. */
  progress(message: string): void
  /** A titled block of another program's output. */
  group(title: string, output: AsyncIterable<string>): Promise<void>
}

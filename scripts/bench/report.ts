import { megabytes, seconds, table, type Row } from './markdown.js'
import type { Figures } from './measure.js'

const MEMORY_LIMIT = 400e6

/** Collects figures and verdicts, to print as two tables. */
export class Report {
  private readonly figures: Row[] = []
  private readonly targets: Row[] = []
  private readonly subjects = new Set<string>()
  private peakMemory = 0

  subject(description: string): void {
    this.subjects.add(description)
  }

  add(work: string, contender: { name: string; isOurs?: boolean }, figures: Figures): void {
    if (contender.isOurs) this.peakMemory = Math.max(this.peakMemory, figures.peakMemory)
    this.figures.push([
      work,
      contender.name,
      seconds(figures.seconds),
      `${figures.fastest.toFixed(2)} to ${seconds(figures.slowest)}`,
      megabytes(figures.bytes),
      figures.requests,
      figures.gitProcesses,
      figures.peakMemory ? megabytes(figures.peakMemory) : '',
    ])
  }

  judge(work: string, target: string, measured: string, met: boolean): void {
    this.targets.push([work, target, measured, met ? 'met' : '**missed**'])
  }

  atLeast(work: string, times: number, what: string, measured: number): void {
    this.judge(work, `at least ${times}x ${what}`, `${measured.toPrecision(3)}x`, measured >= times)
  }

  atMost(work: string, times: number, what: string, measured: number): void {
    this.judge(work, `at most ${times}x ${what}`, `${measured.toPrecision(3)}x`, measured <= times)
  }

  judgeRegression(work: string, now: Figures, before: Figures, name: string): void {
    this.atMost(work, 1.15, `the time of ${name}`, now.seconds / before.seconds)
  }

  toString(): string {
    const { peakMemory } = this
    const verdict = peakMemory < MEMORY_LIMIT ? 'met' : '**missed**'
    const memory = peakMemory
      ? [['Our process, at its largest', 'under 400 MB', megabytes(peakMemory), verdict]]
      : []
    const head = [
      'Work',
      'Contender',
      'Median',
      'Range',
      'Downloaded',
      'Requests',
      'Git processes',
      'Peak of Node',
    ]
    return [
      `Measured on ${[...this.subjects].join('; ')}.`,
      table(head, this.figures),
      table(['Work', 'Target', 'Measured', 'Verdict'], [...this.targets, ...memory]),
    ].join('\n\n')
  }
}

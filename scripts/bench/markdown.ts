import { execFileSync } from 'node:child_process'
import os from 'node:os'
import { productNode } from '../../__tests__/support/index.js'

export type Row = (string | number)[]

export function table(head: Row, rows: Row[]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')
}

export function describeMachine(): string {
  const version = (program: string) => execFileSync(program, ['--version'], { encoding: 'utf8' }).trim()
  const cores = `${os.availableParallelism()} cores (${os.cpus()[0]?.model.trim() ?? os.arch()})`
  const memory = `${(os.totalmem() / 2 ** 30).toFixed(0)} GiB`
  return `${cores}, ${memory}, ${os.type()} ${os.arch()}, Node ${version(productNode)}, ${version('git')}.`
}

export function seconds(value: number): string {
  return `${value.toFixed(2)} s`
}

export function megabytes(bytes: number): string {
  return bytes < 1e5 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`
}

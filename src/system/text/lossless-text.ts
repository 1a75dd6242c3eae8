import { isUtf8 } from 'node:buffer'

/*
 * A ref's name is bytes, and need not be UTF-8. In a line that is not, each byte above ASCII becomes one of
 * the lone surrogates U+DC80 to U+DCFF, which no valid text has, and is written as that byte again.
 */

const STAND_INS = /([\udc80-\udcff]+)/u
const OFFSET = 0xdc00

export function decodeLosslessly(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString()
  return bytes.toString('latin1').replace(/[^\n\0]+/g, (line) => {
    const own = Buffer.from(line, 'latin1')
    return isUtf8(own)
      ? own.toString()
      : line.replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(OFFSET + byte.charCodeAt(0)))
  })
}

export function encodeLosslessly(text: string): Buffer {
  // Node's latin1 keeps the low byte of each character.
  return Buffer.concat(
    text.split(STAND_INS).map((part, position) => Buffer.from(part, position % 2 ? 'latin1' : 'utf8')),
  )
}

import fs from 'node:fs'

const PIECE_BYTES = 1024 * 1024

let buffer: Buffer | undefined

/**
 * Shows `visit` the first `size` bytes of a file, and returns how many there were. All pieces share one
 * buffer, so reading many files makes no garbage, and `visit` must not keep one.
 */
export function readPieces(
  file: string | Buffer,
  size: number,
  visit: (piece: Buffer, offset: number) => void,
): number {
  buffer ??= Buffer.allocUnsafe(PIECE_BYTES)
  const descriptor = fs.openSync(file, 'r')
  try {
    let offset = 0
    while (offset < size) {
      const count = fs.readSync(descriptor, buffer, 0, Math.min(size - offset, PIECE_BYTES), offset)
      if (count === 0) break
      visit(buffer.subarray(0, count), offset)
      offset += count
    }
    return offset
  } finally {
    fs.closeSync(descriptor)
  }
}

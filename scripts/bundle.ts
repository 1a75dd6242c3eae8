import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'

interface Bundle {
  code: string
  assets: Record<string, { source: string | Buffer }>
}

const ncc = createRequire(import.meta.url)('@vercel/ncc') as (
  entry: string,
  options: object,
) => Promise<Bundle>

const root = path.resolve(import.meta.dirname, '..')
const dist = path.resolve(process.argv[2] ?? path.join(root, 'dist'))

async function bundle(entry: string, folder: string): Promise<void> {
  const { code, assets } = await ncc(path.join(root, entry), {
    license: 'licenses.txt',
    cache: false,
    quiet: true,
    transpileOnly: true,
    target: 'es2022',
  })
  fs.mkdirSync(folder, { recursive: true })
  fs.writeFileSync(path.join(folder, 'index.js'), code)
  for (const [name, { source }] of Object.entries(assets)) fs.writeFileSync(path.join(folder, name), source)
}

// Node would print the line that threw, which in ncc is megabytes long.
process.on('uncaughtException', (error) => {
  console.error(error.message)
  process.exit(1)
})

fs.rmSync(dist, { recursive: true, force: true })
await bundle('src/action/index.ts', dist)
// The command line has a bundle of its own, so that the guard does not load the artifact client.
await bundle('src/cli/index.ts', path.join(dist, 'cli'))

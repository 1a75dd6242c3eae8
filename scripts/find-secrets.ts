/* Lists the files below some folders that a backup in CI would leave out as secrets, if all were new. */

import { isCredentialFile } from '../src/backup/credential-files.js'
import { findSecretsInFile } from '../src/backup/secrets.js'
import { pathToText } from '../src/system/fs/byte-path.js'
import { Folder } from '../src/system/fs/walk.js'

for (const root of process.argv.slice(2)) {
  const folder = new Folder(root)
  const started = performance.now()
  let files = 0
  let bytes = 0
  let flagged = 0
  folder.walk('', (file, stats) => {
    if (!stats.isFile()) return file !== '.git'
    files++
    bytes += stats.size
    const isNamed = isCredentialFile(file)
    if (!isNamed && !findSecretsInFile(folder.at(file), stats.size, [])) return
    flagged++
    console.log(`${isNamed ? 'name ' : 'shape'} ${pathToText(file)}`)
  })
  const seconds = ((performance.now() - started) / 1000).toFixed(1)
  console.log(`${root}: ${flagged} of ${files} files, ${Math.round(bytes / 1e6)} MB in ${seconds} s`)
}

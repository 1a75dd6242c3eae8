import type { Config } from '../../git/config.js'
import type { Git } from '../../git/git.js'
import { withLfs } from '../../store/lfs.js'

/** Git that runs no filter which a repository's own config names. Those of the machine still run, and so does git-lfs. */
export function withoutOwnFilters(git: Git, own: Config, machine: Config): Git {
  const drivers = new Set(
    own
      .matching(/^filter\..+\.(clean|smudge|process|required)$/s)
      .filter(([key, value]) => machine.get(key) !== value)
      .map(([key]) => key.slice('filter.'.length, key.lastIndexOf('.'))),
  )
  const hasLfs = drivers.delete('lfs')
  const off = Object.entries({ clean: '', smudge: '', process: '', required: 'false' })
  const config = [...drivers].flatMap((driver) =>
    off.map(([name, value]) => [`filter.${driver}.${name}`, value] as const),
  )
  return (hasLfs ? withLfs(git, true) : git).with({ config })
}

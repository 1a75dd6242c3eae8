import path from 'node:path'
import { badInput } from '../../../system/errors.js'
import { listFolder } from '../../../system/fs/files.js'
import type { Context } from '../../shared/context.js'

/** Where collected files go, if anywhere. On the command line that is in `--out`, and never over what is there. */
export function collectedFolder(context: Context): string | undefined {
  const { options, host } = context
  if (host.side === 'action' && host.job?.runner)
    return path.join(host.job.runner.jobDir, `collected-${host.step}`)
  // These only pass through, on their way into the leg's own folder.
  if (options.gather) return path.join(context.tempDir(), 'collected')
  const folder = options.out && path.join(context.resolve(options.out), 'collected')
  if (folder && listFolder(folder).length > 0)
    throw badInput('out', `${folder} holds files already. Remove it, or choose another folder.`)
  return folder
}

import { DEFAULT_MAX_SIZE } from '../../backup/policy.js'
import { formatSize } from '../../system/text/text.js'
import { SAVING, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** What a backup holds, and how it travels. */
export const BACKUPS = {
  from: {
    parse: value.filePath,
    commands: ['restore', 'gather'],
    refusedBy: 'all others',
    placeholder: 'backup',
    description:
      "For `restore`, the backup: its id, `latest`, the URL of a run or of an artifact, a downloaded artifact as a zip or a folder, or a change id from `git backup-log`. For `gather`, a folder that holds the legs' results, or the URL of a run, to use instead of this run's artifacts.",
    help: "The backup: its id, latest (this worktree's, if it has any), the URL of a run or of an artifact, a downloaded artifact as a zip or a folder, or a change id from git backup-log.",
    helpFor: [[['gather'], "The folder that holds the legs' results, or the URL of a workflow run."]],
  },
  backup: {
    parse: value.boolean,
    default: 'true',
    commands: SAVING,
    affects: ['post step'],
    description:
      "Back up a worktree's changes before its files are deleted or overwritten. By default a backup leaves out ignored files, very large files and, in CI, credentials.",
  },
  backupInclude: {
    parse: value.patterns,
    commands: SAVING,
    affects: ['post step', 'earlier steps', 'guard'],
    placeholder: 'pattern',
    repeats: true,
    description:
      'Files to back up even if git ignores them or they look like credentials. Write patterns as in `.gitignore`.',
  },
  backupExclude: {
    parse: value.patterns,
    commands: SAVING,
    affects: ['post step', 'earlier steps', 'guard'],
    placeholder: 'pattern',
    repeats: true,
    description: 'Files to leave out of backups. Write patterns as in `.gitignore`.',
  },
  backupMaxSize: {
    parse: value.size,
    default: formatSize(DEFAULT_MAX_SIZE),
    commands: SAVING,
    affects: ['post step', 'earlier steps', 'guard'],
    knowsIfGiven: true,
    placeholder: 'size',
    description:
      'Leave files larger than this out of backups. If you do not give it, the limit that the worktree was created with applies.',
  },
  guard: {
    parse: value.boolean,
    default: 'false',
    commands: ['create', 'restore'],
    affects: ['post step'],
    side: 'action',
    description:
      "Wrap `git` for the job's later steps, so that what a command such as `git reset --hard` destroys is backed up first.",
  },
  artifactName: {
    parse: value.matching(
      /^(?!\.+$)[^":<>|*?\\/]{1,200}$/,
      'an artifact name: use up to 200 characters, and none of " : < > | * ? \\ /',
    ),
    commands: SAVING,
    affects: ['post step', 'earlier steps'],
    side: 'action',
    description:
      'The name of the artifact with the backups. Default: `worktree-backup-<job>-<worktree>-<unique>`.',
  },
  retentionDays: {
    parse: value.days,
    commands: [...SAVING, 'run'],
    affects: ['post step', 'earlier steps'],
    side: 'action',
    description: "How many days GitHub keeps the artifact. Default: the repository's setting.",
  },
  uploadTimeout: {
    parse: value.timeout,
    default: '60s',
    commands: [...SAVING, 'run'],
    affects: ['post step', 'earlier steps'],
    side: 'action',
    knowsIfGiven: true,
    description: "Give up an artifact's upload after this long. One second is added for each megabyte.",
  },
} satisfies Record<string, OptionSpec>

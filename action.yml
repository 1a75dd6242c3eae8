# Written by `npm run generate` from src/options.
name: Worktree Action
description: Check out many refs as git worktrees with one fetch, and back up whatever cleanup would lose
branding:
  icon: git-branch
  color: green
inputs:
  command:
    description: 'What to do: `create`, `list`, `status`, `lock`, `unlock`, `move`, `remove`, `prune`,
      `repair`, `run`, `matrix`, `gather`, `backup`, `restore`, `cleanup`.'
    default: create
  ref:
    description: "One per line, or a JSON array: a branch, tag, commit, full ref, `pull/7/head`, `-`, a
      glob, `!glob` to exclude, `name: ref`, or `ref@<full commit id>` for that commit under that
      ref's name. Empty means the commit that triggered the workflow. For a command that takes
      `worktree`, it selects the worktrees of these refs. For `restore`, what to lay the files over
      if their base commit is gone."
  newest:
    description: Of each glob's matches that are not excluded, take only the last so many in version order.
  if-no-match:
    description: 'What to do when a glob in `ref` or `worktree` matches nothing: `error`, `warn` or
      `ignore`. Default: `error` for `create` and `matrix`, and `warn` for the rest.'
  path:
    description: Where to put the worktree, for one ref only. `.` is the workspace itself. For a command
      that takes `worktree`, it selects the worktree at this path.
  root:
    description: 'The folder for worktrees and the private store. Default: `<workspace>.worktrees`.'
  detach:
    description: Detach HEAD, which is the default unless a branch is asked for. `false` checks out the
      ref's own branch.
  branch:
    description: Start a new branch at the ref, like `-b`.
  reset-branch:
    description: Create or reset the branch of this name, like `-B`. `true` means the one in `branch`.
  orphan:
    description: Start an empty branch of this name, with no history. `true` means the one in `branch` or `ref`.
  track:
    description: "Make the ref the branch's upstream. Default: as `branch.autoSetupMerge` says, which is
      usually when the ref is a remote's branch."
  guess-remote:
    description: 'With `path` and no `ref`, check out the remote branch that is named like the folder.
      Default: `worktree.guessRemote`.'
  relative-paths:
    description: 'Link the worktree and its repository by relative paths, which needs git 2.48
      everywhere. Default: `worktree.useRelativePaths`, or as it is linked now.'
  checkout:
    description: Write the files. `false` only registers the worktree.
    default: 'true'
  lock:
    description: Lock the worktree from the instant it exists. The lock ends with the job, unless the
      worktree is kept.
    default: 'false'
  reason:
    description: Why the worktree is locked.
  force:
    description: '`true` (`-f`) removes a dirty worktree, shares a branch, or takes over a worktree that
      git made. `locked` (`-f -f`) also overrides a lock. Both still back up.'
    default: 'false'
  clean:
    description: 'On reuse, drop untracked and ignored files. `false` keeps the ignored ones, and with
      `cleanup: recycle` hands them to the next build.'
    default: 'true'
  cleanup:
    description: "What happens to this step's worktrees at the job's end, after their backup: `remove`,
      `keep`, `keep-on-failure` or `recycle`. Default: `remove`."
  recycle-key:
    description: "With `cleanup: recycle` and `clean: false`: what tells this build's output from that
      of the job's other legs, such as the compiler."
  recycle-max-size:
    description: Drop the repository's oldest parked worktrees until the rest fit in this.
    default: 20 GiB
  lease:
    description: How long the job counts as alive where neither its life nor its death can be proved.
    default: 24h
  guard:
    description: Make `git` in the job's later steps back up whatever it would destroy.
    default: 'false'
  worktree:
    description: "Names, paths, unique path endings or globs, one per line. Empty means this job's own;
      for `list`, `status` and `repair`, all. For `restore`, whose backup it is: a name, a ref, a
      glob or a backup id."
  destination:
    description: Where to move the worktree. For `repair`, where it was moved by hand.
  dry-run:
    description: Say what would go, and change nothing.
    default: 'false'
  expire:
    description: 'Prune, or list as prunable, only what has lain unused this long. Default: missing
      worktrees at once, idle ones after 14 days.'
  backup-expire:
    description: Drop backups older than this.
    default: 90 days
  backup-max-total:
    description: Drop the oldest backups until the rest fit in this, before compression. The newest
      always stays.
    default: 5 GiB
  store-max-size:
    description: The most that the whole store may hold. `prune`, and the end of a job that gives it,
      drop what can be made again until the store fits, the least recently used first. Backups are
      never dropped for it.
  script:
    description: The script to run in each worktree; with `create`, in those that the step made. It gets
      `WORKTREE_NAME`, `WORKTREE_REF`, `WORKTREE_COMMIT` and `WORKTREE_PATH`.
  shell:
    description: '`bash`, `sh`, `pwsh`, `powershell`, `cmd`, `python`, `node`, or a command with `{0}`
      for the script file. Default: `bash` (`pwsh` on Windows).'
  max-parallel:
    description: 'How many scripts run at once. Default: the number of cores, and at least 4.'
  fail-fast:
    description: Stop the other scripts when one fails.
    default: 'false'
  script-timeout:
    description: Stop a script that has run this long, such as `10m`, and report it as timed out.
  collect:
    description: 'Files or folders to copy out of each worktree after its script, ignored ones included:
      globs, one per line, with `!glob` to exclude. The output `collected` says where they are.'
  gather:
    description: "At the job's end, upload this step's results and collected files for `command:
      gather`. With no script, the job's status is the result."
    default: 'false'
  matrix:
    description: 'The output of `command: matrix`, or a `.json` file that holds it. With it, `gather`
      fails if a leg is missing, and passes over other matrices.'
    default: none
  jobs:
    description: 'The ids of the jobs whose legs to gather, as in `needs`. Each of them must have sent
      results. Default: all that have.'
  job-index:
    description: Tells `gather` which of its job's legs this is. The action sets it itself.
    default: ${{ strategy.job-index }}
  job-total:
    description: Tells `gather` how many legs the job has. The action sets it itself.
    default: ${{ strategy.job-total }}
  shards:
    description: Pack the refs into at most this many legs.
  from:
    description: 'A backup id, a change id, `latest`, the URL of a run or of its artifact, or a
      downloaded `artifact: full` as a folder or zip. For `gather`, a folder that holds the legs, in
      place of the artifacts of this run.'
  repository:
    description: "`owner/name` on the server, or any git URL. For `prune`, `list` and `status`, `'*'`
      means every repository of the store."
    default: ${{ github.repository }}
  repository-path:
    description: An existing clone or bare repository to attach the worktrees to.
  store:
    description: A folder of bare repositories, one per remote, that all jobs on this machine share.
      They must trust each other.
  cache:
    description: Carry the objects between throwaway machines in GitHub's cache, which pull requests can
      read. `true` is for the workflow's own repository; `any` also for others, and for submodules
      that need another token.
    default: 'false'
  cache-timeout:
    description: Give up restoring or saving the cache after this long.
    default: 3m
  workflow-token:
    description: Tells `cache` whether `token` is the workflow's own. The action sets it itself.
    default: ${{ github.token }}
  token:
    description: The token to fetch with. It is sent to `github-server-url` only.
    default: ${{ github.token }}
  github-server-url:
    description: 'The server of `owner/name` and of the token. Default: the one that runs the workflow.'
  fetch:
    description: Ask the remote. `false` uses the branches as they were last fetched.
    default: 'true'
  fetch-depth:
    description: The number of commits to have; in a clone that was there already, the least number. `0`
      fetches all history, branches and tags.
    default: '1'
  fetch-tags:
    description: Fetch all tags too.
    default: 'false'
  filter:
    description: A partial clone filter, such as `blob:none`. It has no effect on a repository that is
      already full.
  sparse-checkout:
    description: 'The folders or patterns to check out, one per line. It implies `filter: blob:none`.'
  sparse-checkout-cone-mode:
    description: Read `sparse-checkout` as folders. `false` reads it as `.gitignore` patterns.
    default: 'true'
  submodules:
    description: '`true` checks out submodules, `recursive` theirs too.'
    default: 'false'
  submodule-paths:
    description: 'Check out only these submodules: paths, folders or globs, one per line. A line that
      starts with `!` leaves some out. It needs `submodules`.'
  lfs:
    description: Download Git LFS files. `false` leaves pointers.
    default: 'false'
  lfs-include:
    description: Download only the LFS files that match these patterns, one per line. The others stay
      pointers. It needs `lfs`.
  lfs-exclude:
    description: Leave the LFS files that match these patterns as pointers, one pattern per line. It
      needs `lfs`.
  merge-base:
    description: Fetch just enough history that `git diff <ref>...HEAD` and `git merge-base` work.
  ssh-key:
    description: A private key. With it, `owner/name` is fetched over SSH.
  ssh-known-hosts:
    description: Host keys to trust, besides the user's own and that of github.com.
  ssh-strict:
    description: Refuse a host whose key is not known.
    default: 'true'
  ssh-user:
    description: The SSH user for `owner/name`.
    default: git
  persist-credentials:
    description: Let this job's later steps fetch and push from these worktrees.
    default: 'false'
  set-safe-directory:
    description: 'Trust a repository that belongs to another user, as in a container job. Default:
      `true` in CI.'
  show-progress:
    description: Report progress during long fetches.
    default: 'true'
  allow-unsafe-pr-checkout:
    description: Allow a fork's code under `pull_request_target` and `workflow_run`, where the job holds
      your secrets.
    default: 'false'
  stall-timeout:
    description: Give up an attempt when the server sends nothing for this long.
    default: 60s
  lock-timeout:
    description: The longest wait for a lock that another job holds.
    default: 15m
  backup:
    description: Back up before anything is deleted or overwritten.
    default: 'true'
  backup-include:
    description: Files to back up although they are ignored or look like credentials, as `.gitignore` patterns.
  backup-exclude:
    description: Files to leave out, as `.gitignore` patterns.
  backup-max-size:
    description: 'Leave out files larger than this. Unless it is given, a worktree keeps the limit that
      it was made with. Default: `100 MiB`.'
  artifact:
    description: 'What to upload: `summary` (paths and counts), `full` (content too, to restore from),
      `full-on-failure` (`full` unless the job has succeeded, else `summary`) or `none`. Default:
      `summary`.'
  artifact-name:
    description: 'The name of the artifact. Default: `worktree-backup-<job>-<worktree>-<unique>`.'
  retention-days:
    description: "How long GitHub keeps the artifact. Default: the repository's setting."
  upload-timeout:
    description: 'Give up the upload after this long, plus a second per megabyte. Default: `60s`.'
  job-status:
    description: How the job ended, for `full-on-failure` and `keep-on-failure`. Anything but `success`
      is a failure. The action sets it itself.
    default: ${{ job.status }}
outputs:
  path:
    description: The absolute path of the first worktree.
  ref:
    description: The ref of the first worktree.
  commit:
    description: The commit of the first worktree.
  merge-base:
    description: The merge base of the first worktree and the `merge-base` input.
  paths:
    description: JSON object of worktree name to absolute path.
  worktrees:
    description: JSON array of `{name, path, ref, commit, branch, locked, reason, prunable,
      prunableReason, main, bare, owner}`.
  removed:
    description: JSON array of the paths that were removed, or on a dry run would be.
  pruned:
    description: 'JSON array of `{kind, repository, name, why, bytes}`: all that `prune` took, or on a
      dry run would.'
  freed:
    description: The bytes that `prune` freed. On a dry run, an estimate of what it would free.
  usage:
    description: 'JSON from `status`: `{bytes, repositories: [{url, bytes, objects, lfs, parked,
      backups, jobs, lastUsed, ...}]}`. The sizes are in bytes, and a hard link counts once.'
  backups:
    description: JSON array of `{id, name, changeId, files}`, where `files` is a count.
  results:
    description: JSON array of `{name, ref, commit, status, exitCode, seconds, outputs}`. `status` is
      `passed`, `failed`, `timed-out`, `cancelled` or `missing`. `exitCode` is null where no script
      ran.
  matrix:
    description: 'JSON for `strategy.matrix`: `{"include": [{name, ref, source, commit, pinned}]}`. Give
      `pinned` to the leg as its `ref`.'
  count:
    description: The number of legs in `matrix`. GitHub fails a job whose matrix is empty, so skip that
      job at 0.
  collected:
    description: The folder that holds the collected files, as `<name>/<path>`.
  artifact-id:
    description: The id of the artifact that this step uploaded.
  artifact-url:
    description: The URL of that artifact.
runs:
  using: node24
  main: dist/index.js
  post: dist/index.js
  post-if: always()

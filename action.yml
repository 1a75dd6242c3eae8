# Written by `npm run generate` from src/options.
name: Worktree Action
description: Check out many refs as git worktrees with one fetch, and back up their changes before cleanup
branding:
  icon: git-branch
  color: green
inputs:
  # Basics
  command:
    description: 'What to do: `create`, `list`, `status`, `lock`, `unlock`, `move`, `remove`, `prune`,
      `repair`, `run`, `matrix`, `gather`, `backup`, `restore`, `cleanup`.'
    default: create
  ref:
    description: "The refs to check out, one per line: a branch, tag, commit id, `pull/7/head`, or a
      glob such as `release/*`. `!glob` excludes refs, `base: main` names the worktree `base`, and
      `main@<full commit id>` takes that commit of `main`. Default: the commit that triggered the
      workflow. For commands such as `run`, it selects the worktrees of these refs. For `restore`,
      it is the ref to put the saved files on if the backup's own commit no longer exists."
  path:
    description: 'The folder for the worktree, if `ref` names just one. `.` is the workspace itself.
      Default: a folder in `root`, beside the workspace. A command that works on existing worktrees
      takes only the one at this path.'
  script:
    description: A script to run in each worktree, in parallel. It gets the variables `WORKTREE_NAME`,
      `WORKTREE_REF`, `WORKTREE_COMMIT` and `WORKTREE_PATH`. The command fails if the script fails
      in any worktree.
  artifact:
    description: 'What to upload when there is a backup. `summary` uploads only the list of changed
      files. `full` uploads their content too, which you need to restore on another machine.
      `full-on-failure` is `summary` if the job succeeded, and otherwise `full`. `none` uploads
      nothing. Default: `summary`.'
  cleanup:
    description: "What happens to this step's worktrees at the job's end, after their backup. `remove`
      deletes them, `keep` leaves them, and `keep-on-failure` leaves them unless the job succeeded.
      `recycle` keeps their files for a later job on the same machine. Default: `remove`."
  store:
    description: 'A folder in which the jobs of a self-hosted machine share fetched commits, so that
      each is downloaded only once. Backups are kept there too. Jobs that share a store must trust
      each other. Default: the variable `WORKTREE_ACTION_STORE`, except in a job that may be for a
      pull request from a fork.'
  cache:
    description: On hosted runners, `true` keeps the fetched commits in GitHub's cache for later jobs.
      Pull requests from forks can read that cache, so `true` covers only the workflow's own
      repository. `any` also covers other repositories, and submodules that need another token.
    default: 'false'
  fetch-depth:
    description: How many commits of history to fetch. `0` fetches all history, branches and tags.
      History that is already there is never shortened.
    default: '1'
  repository:
    description: The repository, as `owner/name` or as any git URL. For `prune`, `list` and `status`,
      `'*'` means every repository in the store.
    default: ${{ github.repository }}
  token:
    description: The token to fetch with. It is sent only to the server in `github-server-url`.
    default: ${{ github.token }}

  # Scripts
  shell:
    description: "The program that runs the script: `bash`, `sh`, `pwsh`, `powershell`, `cmd`, `python`,
      `node`, or a command in which `{0}` stands for the script's file. Default: `bash`, with
      `pipefail`, or on Windows `pwsh`."
  script-timeout:
    description: 'Stop a script that has run this long, such as `10m`, and report it as timed out.
      Default: no limit.'
  max-parallel:
    description: 'How many scripts run at once. Default: the number of cores, and at least 4.'
  fail-fast:
    description: Stop the other scripts when one fails.
    default: 'false'
  collect:
    description: Files or folders to copy out of each worktree after its script, even ones that git
      ignores. Give one glob per line, and `!glob` to exclude. The output `collected` says where the
      copies are.
  baseline:
    description: The name or ref of the worktree that the others are compared with. The report shows how
      each numeric output and the tests changed. The baseline's own failure does not fail the step.
  limits:
    description: "How far an output may move from the baseline's, one on each line: `bytes: +10%`,
      `bytes: +2000` or `coverage: -1`. The sign says which way is bad. A worktree that is past a
      limit fails."
  junit:
    description: The JUnit XML files of each worktree, as globs, one per line. The report names the
      tests that fail. A worktree fails if it has no such file, or if a test fails that does not
      fail in the baseline.

  # Globs and matrices
  newest:
    description: 'Take only this many of the refs that each glob matches: those with the highest version
      numbers. Excluded refs do not count.'
  if-no-match:
    description: 'What to do when a glob in `ref` or `worktree` matches nothing: `error`, `warn` or
      `ignore`. Default: `error` for `create` and `matrix`, and `warn` for the rest.'
  shards:
    description: 'Plan at most this many legs, and give each leg several refs. Default: one leg for each ref.'
  gather:
    description: "At the job's end, upload this step's results and collected files, so that `command:
      gather` can report on them. If the step has no script, its result is whether the job
      succeeded."
    default: 'false'
  matrix:
    description: The `matrix` output of the step that planned the legs, or the name of a `.json` file
      that holds it. With it, `gather` fails if a planned leg is missing, and ignores the run's
      other matrices. `none` means that there is no plan. An empty value is an error, unless `needs`
      shows that the plan's job did not pass.
    default: none
  needs:
    description: 'The results of the jobs that this job needs: `toJSON(needs)`, a JSON array of results,
      or one result. `gather` fails if one of them failed or was cancelled, even if every leg that
      arrived passed. Without it, a leg that was run again and sent nothing keeps its earlier
      result. An empty value is an error.'
    default: none
  jobs:
    description: 'Gather only the legs of these jobs. Give their ids, as in `needs`. The step fails if
      one of them sent no result. Default: every job that sent one.'

  # Backups
  from:
    description: "For `restore`, the backup: its id, `latest`, the URL of a run or of an artifact, a
      downloaded artifact as a zip or a folder, or a change id from `git backup-log`. For `gather`,
      a folder that holds the legs' results, or the URL of a run, to use instead of this run's
      artifacts."
  backup:
    description: Back up a worktree's changes before its files are deleted or overwritten. By default a
      backup leaves out ignored files, very large files and, in CI, credentials.
    default: 'true'
  backup-include:
    description: Files to back up even if git ignores them or they look like credentials. Write patterns
      as in `.gitignore`.
  backup-exclude:
    description: Files to leave out of backups. Write patterns as in `.gitignore`.
  backup-max-size:
    description: 'Leave files larger than this out of backups. If you do not give it, the limit that the
      worktree was created with applies. Default: `100 MiB`.'
  guard:
    description: Wrap `git` for the job's later steps, so that what a command such as `git reset --hard`
      destroys is backed up first.
    default: 'false'
  artifact-name:
    description: 'The name of the artifact with the backups. Default:
      `worktree-backup-<job>-<worktree>-<unique>`.'
  retention-days:
    description: "How many days GitHub keeps the artifact. Default: the repository's setting."
  upload-timeout:
    description: "Give up an artifact's upload after this long. One second is added for each megabyte.
      Default: `60s`."

  # Locking, moving and removing
  worktree:
    description: "The worktrees to work on, one per line: a name, a path, the end of a path, or a glob.
      Default: this job's own, or for `list`, `status` and `repair`, all. For `restore`, it chooses
      among the backups of several worktrees, by name, path, ref, glob or backup id."
  force:
    description: '`true` lets `remove` take a worktree that has changes. It lets `create` check out a
      branch that another worktree has, or take over a worktree that plain git made. `locked` does
      the same, and also overrides a lock. Changes are still backed up first.'
    default: 'false'
  dry-run:
    description: Only say what would be removed, and change nothing.
    default: 'false'
  lock:
    description: Lock the new worktree, so that `remove`, `move` and `prune` refuse it. The lock ends
      with the job, unless `cleanup` keeps the worktree.
    default: 'false'
  reason:
    description: A note that says why the worktree is locked.
  destination:
    description: For `move`, where the worktree should go. For `repair`, the folder to which you moved
      it by hand.

  # What is checked out
  submodules:
    description: '`true` checks out submodules. `recursive` also checks out the submodules inside them.'
    default: 'false'
  submodule-paths:
    description: 'Check out only these submodules: paths, folders or globs, one per line. A line that
      starts with `!` leaves some out. It needs `submodules`.'
  lfs:
    description: Download Git LFS files. Without it, you get their small pointer files.
    default: 'false'
  lfs-include:
    description: Download only the LFS files that match these patterns, one per line. The others stay
      pointers. It needs `lfs`.
  lfs-exclude:
    description: Leave the LFS files that match these patterns as pointers, one pattern per line. It
      needs `lfs`.
  sparse-checkout:
    description: 'Check out only these folders or patterns, one per line. Other files are not downloaded
      either, as with `filter: blob:none`.'
  sparse-checkout-cone-mode:
    description: Read `sparse-checkout` as folders. `false` reads it as `.gitignore` patterns.
    default: 'true'
  filter:
    description: Make a partial clone with this git filter, such as `blob:none`. Git then downloads the
      rest when it needs it. It has no effect on a repository that is already complete.
  fetch-tags:
    description: Fetch all tags, even if `fetch-depth` is not `0`.
    default: 'false'
  merge-base:
    description: A ref to compare with, such as `main`. Enough history is fetched for `git diff
      <ref>...HEAD` and `git merge-base` to work.
  clean:
    description: 'When a folder is used again, delete its untracked and ignored files. `false` keeps the
      ignored ones. Together with `cleanup: recycle`, `false` passes build output on to the next
      build.'
    default: 'true'
  checkout:
    description: '`false` creates the worktree without writing any of its files, like `git worktree add
      --no-checkout`.'
    default: 'true'
  fetch:
    description: '`false` does not contact the remote, and uses the branches as they were last fetched.'
    default: 'true'

  # Branches
  detach:
    description: '`false` puts the worktree on the branch that `ref` names, so that you can commit and
      push. By default it is on no branch (a detached HEAD), unless you give `branch`,
      `reset-branch` or `orphan`.'
  branch:
    description: Create a new branch of this name at the ref, like `git worktree add -b`.
  reset-branch:
    description: Like `branch`, but if the branch exists, move it to the ref, as `git worktree add -B`
      does. Commits that it loses are backed up. Give a name, or `true` to use the name in `branch`.
  orphan:
    description: Create a branch with no files and no history. Give a name, or `true` to use the name in
      `branch` or `ref`. If you write the same name here and in `ref`, you get the remote's branch
      where there is one, and otherwise a new empty one.
  track:
    description: Make the ref the new branch's upstream. By default git's `branch.autoSetupMerge`
      decides, which usually does so for a remote's branch.
  guess-remote:
    description: "If you give `path` and no `ref`, check out the remote's branch that has the folder's
      name. Default: git's `worktree.guessRemote`."

  # Stores and folders
  store-max-size:
    description: A size limit for the whole store, such as `50 GiB`. It is applied by `prune`, and at
      the end of each job that gives it. Only what can be fetched or built again is removed,
      starting with what was used least recently. Backups are not removed for it.
  expire:
    description: 'Prune only what no job has used for this long, such as `7 days`. `list` marks such
      worktrees as prunable. Default: 14 days, but a worktree whose folder is gone is pruned at
      once.'
  backup-expire:
    description: Remove backups that are older than this.
    default: 90 days
  backup-max-total:
    description: Remove a repository's oldest backups until the rest fit in this size, counted before
      compression. The newest backup is not removed for its size.
    default: 5 GiB
  recycle-key:
    description: "For warm builds (`cleanup: recycle` with `clean: false`). Give each matrix leg its own
      value, such as the compiler's name, so that legs do not share build output."
  recycle-max-size:
    description: A size limit for one repository's recycled files. Those that were used least recently
      are removed first.
    default: 20 GiB
  lease:
    description: If another job cannot tell whether this one is still running, it leaves this job's
      worktrees alone for this long. Set it above the time of your longest job.
    default: 24h
  root:
    description: 'The folder in which worktrees are made. Without `store`, a private store is kept there
      too. Default: `<workspace>.worktrees`, beside the workspace.'
  repository-path:
    description: Add the worktrees to this existing clone or bare repository. They then share its
      branches and config.
  relative-paths:
    description: "Link the worktree and its repository by relative paths, so that both can be moved
      together. Every git that uses the repository must then be 2.48 or newer. Default: git's
      `worktree.useRelativePaths`, or the way that the worktree is linked now."

  # Credentials and the network
  persist-credentials:
    description: Leave the token or SSH key in git's config until the job ends, so that scripts and
      later steps can fetch and push.
    default: 'false'
  github-server-url:
    description: 'The server that has the repository `owner/name`, and to which the token is sent.
      Default: the server that runs the workflow.'
  ssh-key:
    description: A private SSH key. With it, a repository given as `owner/name` is fetched over SSH.
  ssh-known-hosts:
    description: SSH host keys to trust, as lines of a `known_hosts` file. The user's own file and
      github.com's key are always trusted.
  ssh-strict:
    description: Refuse an SSH server whose host key is not known.
    default: 'true'
  ssh-user:
    description: The user name for SSH, when the repository is given as `owner/name`.
    default: git
  allow-unsafe-pr-checkout:
    description: Allow a fork's code under `pull_request_target` and `workflow_run`, where the job holds
      your secrets.
    default: 'false'
  set-safe-directory:
    description: 'Trust a repository that belongs to another user, as in a container job. Default:
      `true` in CI.'
  show-progress:
    description: Report progress during long fetches.
    default: 'true'
  stall-timeout:
    description: Give up a fetch, and try it again, when the server sends nothing for this long.
    default: 60s
  cache-timeout:
    description: Give up restoring or saving the cache after this long. The job goes on without it.
    default: 3m
  lock-timeout:
    description: How long to wait for another job that is using the same store or repository.
    default: 15m

  # Facts about the job
  job-status:
    description: 'How the job ended, for `artifact`, `cleanup` and warm builds. Anything but `success`
      is a failure. Leave it out: the action sets it.'
    default: ${{ github.action_status == 'failure' && 'failure' || job.status }}
  job-index:
    description: "Tells `gather` which of its job's legs this is. Leave it out: the action sets it."
    default: ${{ matrix && strategy.job-index }}
  job-total:
    description: 'Tells `gather` how many legs the job has. Leave it out: the action sets it.'
    default: ${{ strategy.job-total }}
  job-matrix:
    description: "The values of this job's matrix, which tell `gather` which plan and which cell this
      leg is of. The action sets it. Give it only in a reusable workflow whose caller has the
      matrix: there, pass on the caller's `toJSON(matrix)`."
    default: ${{ !contains(toJSON(matrix), 'too-large-for-job-matrix') && toJSON(matrix) || '' }}
  workflow-token:
    description: "Lets `cache` tell whether `token` is the workflow's own. Leave it out: the action sets it."
    default: ${{ github.token }}
outputs:
  path:
    description: The absolute path of the first worktree.
  ref:
    description: The ref of the first worktree.
  commit:
    description: The commit of the first worktree.
  merge-base:
    description: The merge base of the first worktree and the `merge-base` input.
  cache-hit:
    description: '`true` if the store or the cache already held the repository, so that only what is new
      was fetched.'
  warm:
    description: "`true` if a worktree starts with an earlier job's build output."
  paths:
    description: JSON object that maps the name of each worktree to its absolute path.
  worktrees:
    description: JSON array of `{name, path, ref, commit, branch, locked, reason, prunable,
      prunableReason, main, bare, owner}`.
  removed:
    description: JSON array of the paths that were removed, or on a dry run would be.
  pruned:
    description: 'JSON array of `{kind, repository, name, why, bytes}`: what `prune` removed, or on a
      dry run would remove.'
  freed:
    description: The bytes that `prune` freed. On a dry run, an estimate of what it would free.
  usage:
    description: 'JSON from `status`: `{bytes, repositories: [{url, bytes, objects, lfs, parked,
      backups, jobs, lastUsed, ...}]}`. The sizes are in bytes, and a file with several hard links
      counts once. `parked` is the size of the recycled files.'
  backups:
    description: JSON array of `{id, name, changeId, files}`, where `files` is a count.
  results:
    description: JSON array of `{name, ref, commit, status, exitCode, seconds, outputs}`. `status` is
      `passed`, `failed`, `timed-out`, `cancelled` or `missing`. `exitCode` is null where no script
      ran. `reason` explains a failure that the exit code does not. With `baseline` and `junit`,
      items also have `changes` and `tests`. `gather` adds `matrix`, with the values of the other
      dimensions, and `attempt` if the run has had more than one.
  matrix:
    description: 'JSON for `strategy.matrix`: `{"include": [{name, ref, source, commit, pinned,
      planId}]}`. Give `pinned` to the leg as its `ref`.'
  count:
    description: The number of legs in `matrix`. GitHub fails a job whose matrix is empty, so skip that
      job when this is 0.
  collected:
    description: The folder that holds the collected files, as `<name>/<path>`.
  artifact-id:
    description: The id of the artifact that this step uploaded.
  artifact-url:
    description: The URL of that artifact, which `restore` takes.
runs:
  using: node24
  main: dist/index.js
  post: bin/post-step.js
  post-if: always()

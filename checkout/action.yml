# Written by `npm run generate` from src/options.
name: Worktree Action Checkout
description: A stand-in for actions/checkout that can share downloads between jobs, and backs up unpushed work
branding:
  icon: git-branch
  color: green
inputs:
  # Basics
  ref:
    description: 'One branch, tag or commit id. `main@<full commit id>` takes that commit, on the branch
      `main`. Default: the commit that triggered the workflow, or for another repository its default
      branch.'
  path:
    description: The folder for the clone. If that folder of the workspace holds files, they are backed
      up and then deleted.
    default: .
  artifact:
    description: 'What to upload when there is a backup. `summary` uploads only the list of changed
      files. `full` uploads their content too, which you need to restore on another machine.
      `full-on-failure` is `summary` if the job succeeded, and otherwise `full`. `none` uploads
      nothing. Default: `none`.'
  cleanup:
    description: "What happens to this step's worktrees at the job's end, after their backup. `remove`
      deletes them, `keep` leaves them, and `keep-on-failure` leaves them unless the job succeeded.
      `recycle` keeps their files for a later job on the same machine. Default: `keep`."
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
    description: The repository, as `owner/name` or as any git URL.
    default: ${{ github.repository }}
  token:
    description: The token to fetch with. It is sent only to the server in `github-server-url`.
    default: ${{ github.token }}

  # Scripts
  collect:
    description: "With `gather`: the files or folders to send at the job's end, as globs, one per line."
  junit:
    description: "With `gather`: the JUnit XML files to read at the job's end, as globs, one per line.
      The report names the tests that fail."

  # Globs and matrices
  gather:
    description: "At the job's end, upload its status and collected files for `command: gather`."
    default: 'false'

  # Backups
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
    description: 'Delete the untracked and ignored files of an earlier clone at `path`. `false` keeps
      them. Together with `cleanup: recycle`, `false` passes build output on to the next build.'
    default: 'true'

  # Stores and folders
  store-max-size:
    description: A size limit for the whole store, such as `50 GiB`. It is applied by `prune`, and at
      the end of each job that gives it. Only what can be fetched or built again is removed,
      starting with what was used least recently. Backups are not removed for it.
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

  # Credentials and the network
  persist-credentials:
    description: Leave the token or SSH key in git's config until the job ends, so that scripts and
      later steps can fetch and push.
    default: 'true'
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
    description: Trust a repository that belongs to another user, as in a container job.
    default: 'true'
  show-progress:
    description: Report progress during long fetches.
    default: 'true'
  cache-timeout:
    description: Give up restoring or saving the cache after this long. The job goes on without it.
    default: 3m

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
  manifest:
    description: Tells the program which of our two actions is running. Leave it out.
    default: checkout
outputs:
  ref:
    description: The branch or tag that was checked out. Empty for a commit id.
  commit:
    description: The commit that was checked out.
  path:
    description: The absolute path of the clone.
  merge-base:
    description: The merge base of the commit and the `merge-base` input.
  cache-hit:
    description: '`true` if the store or the cache already held the repository, so that only what is new
      was fetched.'
  warm:
    description: "`true` if the job starts with an earlier job's build output."
runs:
  using: node24
  main: ../dist/index.js
  post: ../bin/post-step.js
  post-if: always()

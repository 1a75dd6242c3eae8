# Written by `npm run generate` from src/options.
name: Worktree Action Checkout
description: A stand-in for actions/checkout that shares objects between jobs, and backs up what it would lose
branding:
  icon: git-branch
  color: green
inputs:
  repository:
    description: '`owner/name` on the server, or any git URL.'
    default: ${{ github.repository }}
  ref:
    description: The branch, tag or commit, or `branch@<full commit id>` for that commit on that branch.
      Empty means the one that triggered the workflow, or the default branch of another repository.
  token:
    description: The token to fetch with. It is sent to `github-server-url` only.
    default: ${{ github.token }}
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
    description: Let this job's later steps fetch and push.
    default: 'true'
  path:
    description: Where to put the clone. Whatever is in that folder of the workspace is backed up and cleared.
    default: .
  clean:
    description: Drop the untracked and ignored files of an earlier clone at `path`.
    default: 'true'
  filter:
    description: A partial clone filter, such as `blob:none`.
  sparse-checkout:
    description: 'The folders or patterns to check out, one per line. It implies `filter: blob:none`.'
  sparse-checkout-cone-mode:
    description: Read `sparse-checkout` as folders. `false` reads it as `.gitignore` patterns.
    default: 'true'
  fetch-depth:
    description: The number of commits to fetch. `0` fetches all history, branches and tags.
    default: '1'
  fetch-tags:
    description: Fetch all tags too.
    default: 'false'
  show-progress:
    description: Report progress during long fetches.
    default: 'true'
  lfs:
    description: Download Git LFS files. `false` leaves pointers.
    default: 'false'
  lfs-include:
    description: Download only the LFS files that match these patterns, one per line. The others stay
      pointers. It needs `lfs`.
  lfs-exclude:
    description: Leave the LFS files that match these patterns as pointers, one pattern per line. It
      needs `lfs`.
  submodules:
    description: '`true` checks out submodules, `recursive` theirs too.'
    default: 'false'
  submodule-paths:
    description: 'Check out only these submodules: paths, folders or globs, one per line. A line that
      starts with `!` leaves some out. It needs `submodules`.'
  set-safe-directory:
    description: Trust a repository that belongs to another user, as in a container job.
    default: 'true'
  github-server-url:
    description: 'The server of `owner/name` and of the token. Default: the one that runs the workflow.'
  allow-unsafe-pr-checkout:
    description: Allow a fork's code under `pull_request_target` and `workflow_run`, where the job holds
      your secrets.
    default: 'false'
  store:
    description: A folder of bare repositories, one per remote, that all jobs on this machine share.
      They must trust each other.
  store-max-size:
    description: The most that the whole store may hold. `prune`, and the end of a job that gives it,
      drop what can be made again until the store fits, the least recently used first. Backups are
      never dropped for it.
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
  merge-base:
    description: Fetch just enough history that `git diff <ref>...HEAD` and `git merge-base` work.
  guard:
    description: Make `git` in the job's later steps back up whatever it would destroy.
    default: 'false'
  cleanup:
    description: "What happens to the files at the job's end, after their backup: `keep`, `remove`,
      `keep-on-failure` or `recycle`. Default: `keep`."
  recycle-key:
    description: "With `cleanup: recycle` and `clean: false`: what tells this build's output from that
      of the job's other legs, such as the compiler."
  recycle-max-size:
    description: Drop the repository's oldest parked worktrees until the rest fit in this.
    default: 20 GiB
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
      `none`.'
  artifact-name:
    description: 'The name of the artifact. Default: `worktree-backup-<job>-<worktree>-<unique>`.'
  retention-days:
    description: "How long GitHub keeps the artifact. Default: the repository's setting."
  upload-timeout:
    description: 'Give up the upload after this long, plus a second per megabyte. Default: `60s`.'
  gather:
    description: "At the job's end, upload its status and collected files for `command: gather`."
    default: 'false'
  collect:
    description: "With `gather`: the files or folders to send at the job's end, as globs, one per line."
  job-index:
    description: Tells `gather` which of its job's legs this is. The action sets it itself.
    default: ${{ strategy.job-index }}
  job-total:
    description: Tells `gather` how many legs the job has. The action sets it itself.
    default: ${{ strategy.job-total }}
  job-status:
    description: How the job ended, for `full-on-failure` and `keep-on-failure`. Anything but `success`
      is a failure. The action sets it itself.
    default: ${{ job.status }}
  manifest:
    description: Tells the bundle which action it is. Leave it out.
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
runs:
  using: node24
  main: ../dist/index.js
  post: ../dist/index.js
  post-if: always()

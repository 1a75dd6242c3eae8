import path from 'node:path'
import { read, succeeded, type Inputs, type Job, type StepResult } from '../../__tests__/support/index.js'

export interface Work {
  branches: string[]
  /** A folder that outlives the job, for contenders that can use one. */
  store?: string
  cleanup: 'remove' | 'keep' | 'recycle'
  /** 0 for all history, with every branch and tag. */
  depth?: number
  /** For this version of the action alone. */
  inputs?: Inputs
}

export interface Contender {
  name: string
  isOurs?: boolean
  /** Where the action is, unless it is the main action as it is built now. */
  actionDir?: string
  /** Whether an earlier job's `store` is of use to it. */
  usesStore?: boolean
  /** Runs the job's main steps. Returns them, and the folder of each branch in order. */
  checkOut(job: Job, work: Work): Promise<{ steps: StepResult[]; folders: string[] }>
  /** What a script does in place of a post step. */
  tidy?(job: Job, work: Work): Promise<StepResult[]>
}

/** This action as it is built now, or the copy of another version in `actionDir`. */
export function worktreeAction(name: string, actionDir?: string): Contender {
  return {
    name,
    isOurs: !actionDir,
    actionDir,
    usesStore: true,
    async checkOut(job, { branches, store, cleanup, depth, inputs }) {
      const ref = branches.map((branch, n) => `w${n}: ${branch}`)
      const step = succeeded(
        await job.uses({ ref, store, cleanup, 'fetch-depth': depth, ...inputs }, { actionDir }),
      )
      const paths = step.json<Record<string, string>>('paths')
      return { steps: [step], folders: branches.map((_, n) => paths[`w${n}`] ?? '') }
    },
  }
}

export const ours = worktreeAction('worktree-action')

export function actionsCheckout(actionDir: string): Contender {
  const { version } = JSON.parse(read(actionDir, 'package.json')) as { version: string }
  const steps = stepPerBranch(`actions/checkout ${version}`, (job, ref, folder, depth) =>
    job.uses({ ref, path: folder, 'fetch-depth': depth }, { actionDir }),
  )
  return { ...steps, actionDir }
}

const CHECKOUT_COMMANDS = `
if [ -d "$FOLDER/.git" ]; then
  cd "$FOLDER"
  git checkout --detach
  git branch --delete --force "$BRANCH"
  git clean -ffdx
  git reset --hard HEAD
else
  git init "$FOLDER"
  cd "$FOLDER"
  git remote add origin "$URL"
fi
git config --local gc.auto 0
if [ "$DEPTH" = 0 ]; then
  git fetch --prune --no-recurse-submodules origin '+refs/heads/*:refs/remotes/origin/*' '+refs/tags/*:refs/tags/*'
else
  git fetch --no-tags --prune --no-recurse-submodules --depth="$DEPTH" origin "+refs/heads/$BRANCH:refs/remotes/origin/$BRANCH"
fi
git checkout --progress --force -B "$BRANCH" "refs/remotes/origin/$BRANCH"
git log -1 --format=%H`

/** Faster than the action itself, which also starts Node twice and runs many small commands. */
export const checkoutCommands = stepPerBranch(
  'git commands of actions/checkout',
  (job, branch, folder, depth) =>
    runScript(job, CHECKOUT_COMMANDS, { BRANCH: branch, FOLDER: folder, DEPTH: String(depth) }),
)

const TUNED = `
[ -d "$STORE" ] || git init --quiet --bare --template= "$STORE"
refspecs=
for branch in $BRANCHES; do refspecs="$refspecs +refs/heads/$branch:refs/tips/$branch"; done
git -C "$STORE" -c maintenance.auto=false fetch --quiet $HISTORY "$URL" $refspecs

fill() {
  git -C "$1" -c checkout.workers=0 checkout --quiet --force --detach "$2"
  [ -z "$reused" ] || git -C "$1" clean -ffdxq
}
n=0 fills=
for branch in $BRANCHES; do
  folder="$GITHUB_WORKSPACE/w$n" reused=yes
  if [ -d "$STORE.pool/w$n" ]; then
    git -C "$STORE" worktree move "$STORE.pool/w$n" "$folder"
  elif [ ! -d "$folder" ]; then
    git -C "$STORE" worktree add --quiet --no-checkout --detach "$folder" "refs/tips/$branch"
    reused=
  fi
  fill "$folder" "refs/tips/$branch" &
  fills="$fills $!" n=$((n + 1))
done
for pid in $fills; do wait "$pid"; done`

const PARK = `
mkdir -p "$STORE.pool"
for folder in w*; do git -C "$STORE" worktree move "$GITHUB_WORKSPACE/$folder" "$STORE.pool/$folder"; done`

/** The floor: one fetch and parallel checkouts, with no locking, backup or removal. */
export const tunedScript: Contender = {
  name: 'tuned shell script',
  usesStore: true,
  async checkOut(job, { branches, depth = 1, store = path.join(job.runner.work, 'store') }) {
    const history = depth ? `--no-tags --depth=${depth}` : '--tags'
    const step = await runScript(job, TUNED, { BRANCHES: branches.join(' '), STORE: store, HISTORY: history })
    return { steps: [step], folders: branches.map((_, n) => path.join(job.workspace, `w${n}`)) }
  },
  async tidy(job, { store, cleanup }) {
    return store && cleanup === 'recycle' ? [await runScript(job, PARK, { STORE: store })] : []
  },
}

function stepPerBranch(
  name: string,
  step: (job: Job, branch: string, folder: string, depth: number) => Promise<StepResult>,
): Contender {
  return {
    name,
    async checkOut(job, { branches, depth = 1 }) {
      const steps: StepResult[] = []
      for (const [n, branch] of branches.entries())
        steps.push(succeeded(await step(job, branch, `w${n}`, depth)))
      return { steps, folders: branches.map((_, n) => path.join(job.workspace, `w${n}`)) }
    },
  }
}

async function runScript(job: Job, script: string, variables: Record<string, string>): Promise<StepResult> {
  const { forge, remote } = job.runner.services
  const env = {
    ...variables,
    URL: remote.url,
    GIT_CONFIG_COUNT: '1',
    GIT_CONFIG_KEY_0: `http.${forge.url}/.extraheader`,
    GIT_CONFIG_VALUE_0: `Authorization: basic ${forge.basicToken}`,
  }
  return succeeded(await job.run(script, '.', { env }))
}

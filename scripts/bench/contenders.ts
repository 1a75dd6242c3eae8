import path from 'node:path'
import { read, succeeded, type Job, type StepResult } from '../../__tests__/support/index.js'

export interface Work {
  branches: string[]
  /** A folder that outlives the job, for contenders that can use one. */
  store?: string
  cleanup: 'remove' | 'keep' | 'recycle'
}

export interface Contender {
  name: string
  isOurs?: boolean
  /** Runs the job's main steps. Returns them, and the folder of each branch in order. */
  checkOut(job: Job, work: Work): Promise<{ steps: StepResult[]; folders: string[] }>
  /** What a script does in place of a post step. */
  tidy?(job: Job, work: Work): Promise<StepResult[]>
}

export const ours: Contender = {
  name: 'worktree-action',
  isOurs: true,
  async checkOut(job, { branches, store, cleanup }) {
    const ref = branches.map((branch, n) => `w${n}: ${branch}`)
    const step = succeeded(await job.uses({ ref, store, cleanup }))
    const paths = step.json<Record<string, string>>('paths')
    return { steps: [step], folders: branches.map((_, n) => paths[`w${n}`] ?? '') }
  },
}

export function actionsCheckout(actionDir: string): Contender {
  const { version } = JSON.parse(read(actionDir, 'package.json')) as { version: string }
  return stepPerBranch(`actions/checkout ${version}`, (job, ref, folder) =>
    job.uses({ ref, path: folder }, { actionDir }),
  )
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
git fetch --no-tags --prune --no-recurse-submodules --depth=1 origin "+refs/heads/$BRANCH:refs/remotes/origin/$BRANCH"
git checkout --progress --force -B "$BRANCH" "refs/remotes/origin/$BRANCH"
git log -1 --format=%H`

/** Faster than the action itself, which also starts Node twice and runs many small commands. */
export const checkoutCommands = stepPerBranch('git commands of actions/checkout', (job, branch, folder) =>
  runScript(job, CHECKOUT_COMMANDS, { BRANCH: branch, FOLDER: folder }),
)

const TUNED = `
[ -d "$STORE" ] || git init --quiet --bare --template= "$STORE"
refspecs=
for branch in $BRANCHES; do refspecs="$refspecs +refs/heads/$branch:refs/tips/$branch"; done
git -C "$STORE" -c maintenance.auto=false fetch --quiet --no-tags --depth=1 "$URL" $refspecs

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
  async checkOut(job, { branches, store = path.join(job.runner.work, 'store') }) {
    const step = await runScript(job, TUNED, { BRANCHES: branches.join(' '), STORE: store })
    return { steps: [step], folders: branches.map((_, n) => path.join(job.workspace, `w${n}`)) }
  },
  async tidy(job, { store, cleanup }) {
    return store && cleanup === 'recycle' ? [await runScript(job, PARK, { STORE: store })] : []
  },
}

function stepPerBranch(
  name: string,
  step: (job: Job, branch: string, folder: string) => Promise<StepResult>,
): Contender {
  return {
    name,
    async checkOut(job, { branches }) {
      const steps: StepResult[] = []
      for (const [n, branch] of branches.entries()) steps.push(succeeded(await step(job, branch, `w${n}`)))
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

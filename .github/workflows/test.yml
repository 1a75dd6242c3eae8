name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  gate:
    name: Lint, types, dist/, installation and tests
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          # Some tests run the first release.
          fetch-depth: 0
      - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
        with:
          node-version: 20
      # As root, so that the tests with other users, containers and a full disk run too.
      - run: sudo env "PATH=$PATH" CI=true bash .ci/run

  tests:
    name: Tests on ${{ matrix.os }}, Node ${{ matrix.node }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, node: 20, newest-git: true }
          - { os: macos-latest, node: 24 }
          - { os: windows-latest, node: 24 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 150
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
          # Some tests run the first release.
          fetch-depth: 0
      - uses: actions/setup-node@820762786026740c76f36085b0efc47a31fe5020 # v7.0.0
        with:
          node-version: ${{ matrix.node }}
      # Reftable and relative links are tested only with a git that has them.
      - if: matrix.newest-git
        name: Install the newest git
        run: sudo add-apt-repository --yes ppa:git-core/ppa && sudo apt-get install --yes git
      # Git for Windows limits the length of paths, and the tests' own lie deep below this folder.
      - if: runner.os == 'Windows'
        name: Use a short temporary folder
        run: Add-Content $env:GITHUB_ENV "TEMP=$env:RUNNER_TEMP", "TMP=$env:RUNNER_TEMP"
        shell: pwsh
      - run: npm ci
      # On Windows this puts Git's bash and tools first on PATH. The tests' `run:` steps need them.
      - run: npm run test:all
        shell: bash

  action:
    name: The action on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 10
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: ./
        id: wt
        with:
          ref: |
            head:
            base: ${{ github.event.repository.default_branch }}
          guard: true
          artifact: full
          retention-days: 1
      - uses: ./
        with:
          command: run
          shell: bash
          script: echo "$WORKTREE_NAME" > note.txt
      - name: Destroy an edit under the guard
        working-directory: ${{ fromJSON(steps.wt.outputs.paths).base }}
        run: |
          echo edited > README.md
          git reset --hard
          node "$GITHUB_WORKSPACE/bin/git-backup-log.js" log | grep -x -- -edited
      - uses: ./
        id: removed
        with:
          command: remove
          worktree: head
          force: true
          retention-days: 1
      - uses: ./
        id: restored
        with:
          command: restore
          from: ${{ fromJSON(steps.removed.outputs.backups)[0].id }}
          retention-days: 1
      - name: Check the restored worktree
        working-directory: ${{ steps.restored.outputs.path }}
        run: grep -x head note.txt

  no-checkout:
    name: Both actions with no checkout before them, on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 10
    defaults:
      run:
        shell: bash
    steps:
      # `uses:` takes no expression, so this commit's files come as an archive, with no repository.
      - name: Unpack the action
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          mkdir action
          gh api "repos/$GITHUB_REPOSITORY/tarball/$GITHUB_SHA" | tar -xzf - --strip-components=1 -C action
      - uses: ./action
        id: wt
        with:
          ref: |
            head:
            base: ${{ github.event.repository.default_branch }}
          artifact: none
      - uses: ./action/checkout
        with:
          path: clone
      - name: Check both
        env:
          HEAD_PATH: ${{ fromJSON(steps.wt.outputs.paths).head }}
        run: |
          test "$(git -C "$HEAD_PATH" rev-parse HEAD)" = "$GITHUB_SHA"
          test "$(git -C clone rev-parse HEAD)" = "$GITHUB_SHA"
          test -d clone/.git
          git -C clone fetch origin
          echo edited > "$HEAD_PATH/README.md"

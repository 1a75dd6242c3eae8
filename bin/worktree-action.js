#!/usr/bin/env node
import { main } from '../dist/cli/index.js'

await main('worktree-action', process.argv.slice(2))

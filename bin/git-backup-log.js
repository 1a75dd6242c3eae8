#!/usr/bin/env node
import { main } from '../dist/cli/index.js'

await main('git-backup-log', process.argv.slice(2))

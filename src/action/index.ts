import * as core from '@actions/core'
import path from 'node:path'
import { explain } from '../system/errors.js'
import { cancelOnSignals } from '../system/process/cancellation.js'
import { exitWhenFlushed } from '../system/process/exit.js'
import { isCacheProcess, performCacheTask } from './cache-service.js'
import { asText } from './runner-log.js'
import { mainStep } from './main-step.js'
import { postStep } from './post-step.js'

/** In bin/. */
const POST_ENTRY = 'post-step.js'

async function step(): Promise<void> {
  if (isCacheProcess()) return performCacheTask()
  if (path.basename(process.argv[1] ?? '') === POST_ENTRY) {
    // An upload that we gave up on may still fail in the background.
    process.on('unhandledRejection', (error) => core.debug(asText(explain(error))))
    return postStep()
  }
  await mainStep()
}

// A cancelled step in a container has lost its reader, and must still record how it ended.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined)
cancelOnSignals()
void step()
  .catch((error: unknown) => core.setFailed(asText(explain(error))))
  .then(exitWhenFlushed)

import * as core from '@actions/core'
import { explain } from '../system/errors.js'
import { cancelOnSignals } from '../system/process/cancellation.js'
import { exitWhenFlushed } from '../system/process/exit.js'
import { isCacheProcess, performCacheTask } from './cache-service.js'
import { asText } from './log.js'
import { mainStep } from './main-step.js'
import { postStep } from './post-step.js'
import { isPost, markStarted } from './state.js'

async function step(): Promise<void> {
  if (isCacheProcess()) return performCacheTask()
  if (isPost()) {
    // An upload that we gave up on may still fail in the background.
    process.on('unhandledRejection', (error) => core.debug(asText(explain(error))))
    return postStep()
  }
  markStarted()
  await mainStep()
}

cancelOnSignals()
void step()
  .catch((error: unknown) => core.setFailed(asText(explain(error))))
  .then(exitWhenFlushed)

import type { LookUp } from '../attempt/executor.ts';
import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { identify } from '../links/identity.ts';
import { UserError } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { sleep } from '../utils/time.ts';
import { checkInterval, runCheck } from './check.ts';

const POLL_SECONDS = 5;

export interface DueCheckOptions {
  core: Core;
  lookUp: LookUp;
  writes: WriteRetrier;
  log: Logger;
}

/** Checks due subscriptions one at a time, so that after a long stop they do not all reach their sites at once. */
export async function checkDueSubscriptions(
  { core, lookUp, writes, log }: DueCheckOptions,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    let wait = Math.min(POLL_SECONDS, checkInterval(core));
    try {
      const held = new Set(core.sites.held(core.clock()).map(({ name }) => name));
      const next = core.subscriptions.upcoming().find(({ url }) => !held.has(identify(url).site));
      wait = Math.min(wait, (next?.nextCheckAt ?? Infinity) - core.clock());
      if (next && wait <= 0) {
        const { queued } = await runCheck(core, lookUp, next.id);
        log.debug({ subscription: next.id, queued }, 'Checked');
      }
    } catch (error) {
      if (error instanceof UserError) log.info(`A subscription's check failed: ${error.message}`);
      else writes.logError(error);
      wait = Math.max(wait, 1);
    }
    await sleep(wait, signal);
  }
}

import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { identify } from '../links/identity.ts';
import { UserError } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { sleep } from '../utils/time.ts';
import type { Subscriptions } from './subscriptions.ts';

const LOOK_SECONDS = 5;

/** Checks due subscriptions one at a time, so that after a long stop they do not all hit their sites at once. */
export async function follow(
  subscriptions: Subscriptions,
  core: Core,
  writes: WriteRetrier,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    let wait = Math.min(LOOK_SECONDS, core.config.SUBSCRIPTION_INTERVAL_MIN * 60);
    try {
      const held = new Set(core.sites.held(core.clock()).map(({ name }) => name));
      const next = subscriptions.store.upcoming().find(({ url }) => !held.has(identify(url).site));
      wait = Math.min(wait, (next?.nextCheckAt ?? Infinity) - core.clock());
      if (next && wait <= 0) {
        const { queued } = await subscriptions.check(next.id);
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

import type { Queue } from '../core.ts';
import type { Persistence } from '../database/write-retrier.ts';
import { identify } from '../links/identity.ts';
import { UserError } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { sleep } from '../utils/time.ts';
import type { Subscriptions } from './subscriptions.ts';

const LOOK_SECONDS = 5;

/** Checks due subscriptions one at a time, so that after a long stop they do not all hit their sites at once. */
export async function follow(
  subscriptions: Subscriptions,
  queue: Queue,
  persistence: Persistence,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    let wait = Math.min(LOOK_SECONDS, queue.config.SUBSCRIPTION_INTERVAL_MIN * 60);
    try {
      const held = new Set(queue.sites.held(queue.clock()).map(({ name }) => name));
      const next = subscriptions.store.upcoming().find(({ url }) => !held.has(identify(url).site));
      wait = Math.min(wait, (next?.nextCheckAt ?? Infinity) - queue.clock());
      if (next && wait <= 0) {
        const { queued } = await subscriptions.check(next.id);
        log.debug({ subscription: next.id, queued }, 'Checked');
      }
    } catch (error) {
      if (error instanceof UserError) log.info(`A subscription's check failed: ${error.message}`);
      else persistence.report(error);
      wait = Math.max(wait, 1);
    }
    await sleep(wait, signal);
  }
}

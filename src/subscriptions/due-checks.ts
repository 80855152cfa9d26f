import { setImmediate } from 'node:timers/promises';
import type { LookUp } from '../attempt/executor.ts';
import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { identify } from '../links/identity.ts';
import { UserError } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { backoffSeconds } from '../utils/time/backoff.ts';
import { sleep } from '../utils/time.ts';
import { runCheck } from './checks/check.ts';
import { intervalOf, isCheckDue, isReviewDue } from './checks/schedule.ts';
import { reviewEntries } from './entries/review.ts';
import type { Subscription } from './subscription.ts';

const POLL_SECONDS = 5;
const BUSY_POLL_SECONDS = 0.25;
// How long a running check keeps the next one of its site back. It doubles with each check that is running there.
const SAME_SITE_WAIT = { first: 1, max: 3600 };

export interface DueCheckOptions {
  core: Core;
  lookUp: LookUp;
  writes: WriteRetrier;
  log: Logger;
}

interface RunningCheck {
  site: string;
  startedAt: number;
  done: Promise<void>;
}

export async function checkDueSubscriptions(options: DueCheckOptions, signal: AbortSignal): Promise<void> {
  const checks = new DueChecks(options);
  while (!signal.aborted) {
    let wait = POLL_SECONDS;
    options.writes.tryOnce(() => {
      wait = checks.start();
    });
    await sleep(wait, signal);
  }
  await checks.finished();
}

/** Runs each check by itself. Those of one site are staggered, so that after a long stop they do not all reach it at once. */
export class DueChecks {
  private readonly running = new Map<number, RunningCheck>();
  private readonly reviewing = new Set<number>();
  private lastReview = Promise.resolve();

  constructor(private readonly options: DueCheckOptions) {}

  /** Starts what is due. Returns the seconds until it should be called again. */
  start(): number {
    const { core } = this.options;
    const now = core.clock();
    const held = new Set(core.sites.held(now).map(({ name }) => name));
    let wait = Math.min(POLL_SECONDS, core.config.SUBSCRIPTION_INTERVAL_MIN * 60);
    for (const subscription of core.subscriptions.upcoming()) {
      if (isReviewDue(subscription, now)) this.review(subscription);
      const untilCheck = subscription.nextCheckAt > now ? subscription.nextCheckAt - now : Infinity;
      wait = Math.min(wait, intervalOf(core, subscription), untilCheck);
      if (this.running.has(subscription.id) || !isCheckDue(core, subscription, now)) continue;
      const { site } = identify(subscription.url);
      if (held.has(site)) continue;
      if (this.mayStartOn(site, now)) this.launch(subscription, site);
      else wait = Math.min(wait, BUSY_POLL_SECONDS);
    }
    return wait;
  }

  async finished(): Promise<void> {
    await Promise.all([this.lastReview, ...[...this.running.values()].map(({ done }) => done)]);
  }

  private mayStartOn(site: string, now: number): boolean {
    const onSite = [...this.running.values()].filter((check) => check.site === site);
    const latest = onSite.at(-1);
    return !latest || Math.abs(now - latest.startedAt) >= backoffSeconds(onSite.length - 1, SAME_SITE_WAIT);
  }

  /** One at a time, with a turn for other work between them, since hundreds may be due at once. */
  private review({ id }: Subscription): void {
    const { core, writes } = this.options;
    if (this.reviewing.has(id)) return;
    this.reviewing.add(id);
    this.lastReview = this.lastReview
      .then(async () => {
        await setImmediate();
        if (core.subscriptions.get(id)?.paused === false) await reviewEntries(core, id);
        core.changes.notifyAll();
      })
      .catch((error) => {
        const wasRemoved = error instanceof UserError;
        if (!wasRemoved) writes.logError(error);
      })
      .finally(() => this.reviewing.delete(id));
  }

  private launch({ id }: Subscription, site: string): void {
    const done = this.check(id).finally(() => this.running.delete(id));
    this.running.set(id, { site, startedAt: this.options.core.clock(), done });
  }

  private async check(id: number): Promise<void> {
    const { core, lookUp, writes, log } = this.options;
    try {
      const { queued } = await runCheck(core, lookUp, id);
      log.debug({ subscription: id, queued }, 'Checked');
    } catch (error) {
      if (error instanceof UserError) log.info({ subscription: id }, `A subscription's check failed: ${error.message}`);
      else writes.logError(error);
    }
  }
}

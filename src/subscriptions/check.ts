import type { LookUp } from '../attempt/executor.ts';
import { expectResult } from '../attempt/expect-result.ts';
import type { Entry, Outcome, ResultOf } from '../attempt/outcome.ts';
import type { Core } from '../core.ts';
import { identify } from '../links/identity.ts';
import { toLinkSet } from '../links/list.ts';
import { modeFromWords } from '../links/mode.ts';
import { enqueueSet } from '../queue/intake/enqueue.ts';
import { PRIORITY } from '../queue/tasks/task.ts';
import { backoffSeconds } from '../utils/backoff.ts';
import { UserError } from '../utils/errors.ts';
import type { Checked, Subscription } from './subscription.ts';
import { subscriptionTitle } from './subscription.ts';

const REPORT_AFTER_FAILURES = 3;
const MAX_BACKOFF_SECONDS = 86_400;

export const checkInterval = ({ config }: Pick<Core, 'config'>): number => config.SUBSCRIPTION_INTERVAL_MIN * 60;

export function requireSubscription({ subscriptions }: Pick<Core, 'subscriptions'>, id: number): Subscription {
  const subscription = subscriptions.get(id);
  if (!subscription) throw new UserError(`There is no subscription ${id}.`, 1);
  return subscription;
}

/** Lists the whole collection, so that new entries are found at either end, and queues those. */
export async function runCheck(core: Core, lookUp: LookUp, id: number, backlog = false): Promise<Checked> {
  const subscription = requireSubscription(core, id);
  core.subscriptions.save({
    ...subscription,
    wantsBacklog: Number(backlog) || subscription.wantsBacklog,
    nextCheckAt: core.clock() + checkInterval(core),
  });
  return applyListing(core, id, await lookUp('list', subscription.url));
}

/** Stores what a check found. Throws the failure of one that found nothing, after recording it. */
export function applyListing(core: Core, id: number, outcome: Outcome): Checked {
  try {
    const listing = expectResult(outcome, 'entries');
    return core.db.durably(() => takeNewEntries(core, requireSubscription(core, id), listing));
  } catch (error) {
    const subscription = core.subscriptions.get(id);
    if (subscription && error instanceof UserError && outcome.kind !== 'interrupted')
      recordFailure(core, subscription, error.message);
    throw error;
  } finally {
    core.changes.notifyAll();
  }
}

function takeNewEntries(core: Core, before: Subscription, listing: ResultOf<'entries'>): Checked {
  const { subscriptions } = core;
  const seen = subscriptions.seenEntries(before.id);
  const entries = new Map(listing.entries.map((entry) => [keyOf(entry), entry]));
  const isWanted = (key: string): boolean =>
    before.wantsBacklog ? !seen.get(key) : before.checkedAt !== null && !seen.has(key);
  // New entries beyond the cap stay unseen, and so come with the next check.
  const taken = [...entries.keys()].filter(isWanted).slice(0, core.config.MAX_PLAYLIST_VIDEOS);
  if (before.checkedAt === null) subscriptions.remember(before.id, [...entries.keys()], false);
  subscriptions.remember(before.id, taken, true);
  for (const key of taken) seen.set(key, true);

  const subscription = {
    ...before,
    title: listing.title || before.title,
    wantsBacklog: 0,
    checkedAt: core.clock(),
    // The jitter spreads out subscriptions that were made together.
    nextCheckAt: core.clock() + checkInterval(core) * (0.9 + Math.random() / 5),
    failures: 0,
    error: null,
  };
  subscriptions.save(subscription);
  const queued = queueEntries(
    core,
    subscription,
    taken.flatMap((key) => entries.get(key) ?? []),
  );
  return { subscription, queued, backlog: [...entries.keys()].filter((key) => !seen.get(key)).length };
}

function queueEntries(core: Core, subscription: Subscription, entries: Entry[]): number {
  if (entries.length === 0) return 0;
  const subscriptionId = subscription.id;
  const batch = core.batches.create({
    source: 'subscription',
    subscriptionId,
    label: `New in ${subscriptionTitle(subscription)}`,
  });
  const { queued } = enqueueSet(core, toLinkSet(entries), {
    mode: modeFromWords(subscription.mode),
    priority: PRIORITY.list,
    batches: [batch],
    subscriptionId,
  });
  if (queued === 0) core.batches.remove(batch.id);
  return queued;
}

function recordFailure(core: Core, subscription: Subscription, error: string): void {
  const interval = checkInterval(core);
  // Until a first check has worked, whatever appears would pass for old, so that one is repeated soon.
  const first = subscription.checkedAt === null ? Math.min(interval, 60) : interval;
  const wait = backoffSeconds(subscription.failures, { first, max: Math.max(MAX_BACKOFF_SECONDS, interval) });
  const failures = subscription.failures + 1;
  core.subscriptions.save({ ...subscription, failures, error, nextCheckAt: core.clock() + wait });
  if (failures === REPORT_AFTER_FAILURES)
    core.notices.add({
      type: 'subscription-failing',
      subscriptionId: subscription.id,
      title: subscriptionTitle(subscription),
      error,
    });
}

/** A feed's own id for an entry outlasts a changed or newly signed address. */
function keyOf({ url, entryKey, guid }: Entry): string {
  const { videoId, hash } = identify(url);
  return guid ?? `${videoId ?? hash} ${entryKey ?? ''}`;
}

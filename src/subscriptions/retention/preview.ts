import type { Core } from '../../core.ts';
import { type ItemTotal, sizeOf } from '../../library/item-files.ts';
import { runSteps } from '../../utils/async/steps.ts';
import type { SeenEntry } from '../entries/entry.ts';
import { type Judged, judgeEntries } from '../entries/judge.ts';
import type { SubscriptionOptions } from '../options/options.ts';
import type { Subscription } from '../subscription.ts';
import { hasLimit, type Place } from './limits.ts';
import { type ExpiredItem, RetentionPlan } from './plan.ts';

// A preview asks no disk. So it also holds while the disk is away, and it may count files that the user has deleted.

export interface Change {
  choices: SubscriptionOptions;
  /** It sets a limit, which is asked about with all that is then beyond it. */
  setsLimit: boolean;
  /** It gives the entries that failed or were cancelled another chance. */
  reopens?: boolean;
}

/** What a change would have retention delete: at once, or when the entries that it newly asks for have arrived. */
export async function previewChange(core: Core, before: Subscription, change: Change): Promise<ItemTotal> {
  const { id } = before;
  const { choices, setsLimit, reopens } = change;
  if (!hasLimit(choices)) return { count: 0, bytes: 0 };
  const now = core.clock();
  const entries = await runSteps(core.subscriptions.entries.all(id));
  const expiredWith = async (limits: SubscriptionOptions, judged: SeenEntry[]): Promise<ExpiredItem[]> => {
    const coming = (await runSteps(judgeEntries(judged, limits, now))).filter(isComing);
    const arriving = coming.map(({ entry }) => toPlace(entry, now));
    return new RetentionPlan(core, { now, edited: { id, limits, arriving } }).expiredItemsOf(id);
  };
  const idsOf = (expired: ExpiredItem[]): Set<number> => new Set(expired.map(({ item }) => item.id));
  const goingAnyway = idsOf(await expiredWith(before.choices, entries));
  const goingNow = idsOf(setsLimit ? await expiredWith(choices, []) : []);
  const after = await expiredWith(choices, reopens ? entries.map(reopened) : entries);
  return totalOf(after.filter(({ item }) => goingNow.has(item.id) || !goingAnyway.has(item.id)));
}

export const totalOf = (expired: ExpiredItem[]): ItemTotal => ({
  count: expired.length,
  bytes: sizeOf(expired.map(({ item }) => item)),
});

function isComing({ entry, verdict }: Judged): boolean {
  if (verdict.kind === 'failed') return verdict.willRetry;
  return verdict.kind === 'wanted' || verdict.kind === 'delayed' || entry.state === 'queued';
}

const reopened = (entry: SeenEntry): SeenEntry =>
  entry.isListed && ['failed', 'cancelled', 'skipped'].includes(entry.state) ? { ...entry, state: 'open' } : entry;

const toPlace = (entry: SeenEntry, now: number): Place => ({
  ...entry,
  itemIds: [],
  finishedAt: now,
  isProtected: false,
  wasRestored: false,
});

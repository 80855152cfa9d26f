import type { Filters } from '../../attempt/filters.ts';
import type { Core } from '../../core.ts';
import { toLinkSet } from '../../links/list.ts';
import { modeFromWords } from '../../links/mode.ts';
import { type Enqueued, enqueueSet } from '../../queue/intake/enqueue.ts';
import type { BatchRef } from '../../queue/tasks/batch.ts';
import { isUnfinished, PRIORITY, rootOf, type Task } from '../../queue/tasks/task.ts';
import { type Checked, requireSubscription, type Subscription, subscriptionTitle } from '../subscription.ts';
import type { SeenEntry } from './entry.ts';
import { backlogBound, extractionFilters, type Judged, judgeEntries, type Verdict } from './judge.ts';
import { limitUndated } from './undated.ts';

export interface ReviewOptions {
  /** Also queue the failed entries whose retry is due. */
  retryFailed?: boolean;
  /** Queue nothing, and leave the review due. */
  onlyCount?: boolean;
}

/** Queues the stored entries that a subscription's choices ask for now, up to MAX_PLAYLIST_VIDEOS. It needs no listing. */
export function reviewEntries(core: Core, id: number, { retryFailed, onlyCount }: ReviewOptions = {}): Checked {
  return core.db.transaction(() => {
    const subscription = requireSubscription(core, id);
    const now = core.clock();
    core.subscriptions.entries.clampTimes(id, now);
    const judged = judgeEntries(core.subscriptions.entries.all(id), subscription.choices, now);
    const cap = onlyCount ? 0 : core.config.MAX_PLAYLIST_VIDEOS;
    // New entries go ahead of the backlog, and each kind keeps the order of its listing.
    const wanted = entriesWith(judged, 'wanted').sort((a, b) => Number(a.isOld) - Number(b.isOld) || a.id - b.id);
    const needsDates = backlogBound(subscription.choices, now) !== null;
    const taken = (needsDates ? limitUndated(wanted) : wanted).slice(0, cap);
    const recovered = entriesWith(judged, 'settled').filter(({ state }) => state === 'recovered');
    const retries = retryFailed ? dueRetries(judged).slice(0, cap - taken.length) : [];

    const queued = queueAndAnnounce(core, subscription, taken, recovered);
    // A retry has no batch, so that a video that stays closed for a month is reported once.
    const retried = retries.filter((entry) => queueEntry(core, subscription, entry, [])).length;
    const delays = judged.flatMap(({ verdict }) => (verdict.kind === 'delayed' ? verdict.until : []));
    // When all that were taken were duplicates, no task will end and bring on the rest.
    const isStalled = queued === 0 && wanted.length > taken.length;
    const reviewAt = isStalled ? now : delays.reduce((soonest, until) => Math.min(soonest, until), Infinity);
    core.subscriptions.update(id, { reviewAt: Number.isFinite(reviewAt) ? reviewAt : null });
    return {
      subscription: requireSubscription(core, id),
      queued: queued + retried,
      backlog: entriesWith(judged, 'backlog').length,
      waiting: wanted.length - taken.length + delays.length,
      skipped: entriesWith(judged, 'skipped').length,
      warnings: [],
    };
  });
}

/** Takes back the unstarted tasks of entries that the choices no longer ask for. A wider choice queues them again. */
export function withdrawUnwanted(core: Core, { id, choices }: Subscription): void {
  const { entries } = core.subscriptions;
  const unstarted = entries.withUnstartedTasks(id);
  const asIfOpen = entries
    .all(id)
    .map((entry): SeenEntry => (unstarted.has(entry.id) ? { ...entry, state: 'open' } : entry));
  for (const { entry, verdict } of judgeEntries(asIfOpen, choices, core.clock())) {
    const isUnwanted = unstarted.has(entry.id) && (verdict.kind === 'skipped' || verdict.kind === 'backlog');
    const task = isUnwanted ? core.tasks.get(entry.taskId ?? 0) : undefined;
    if (!task || core.items.requests.isWantedByUser(task.id)) continue;
    entries.setState(entry.id, 'open', null);
    core.tasks.removePending([task.id]);
  }
}

/** What the task's subscription asks of it after extraction. A link that somebody has also sent is not filtered. */
export function filtersForTask({ subscriptions, items, clock }: Core, task: Task): Filters | undefined {
  if (task.subscriptionId === null || items.requests.isWantedByUser(task.id)) return undefined;
  const subscription = subscriptions.get(task.subscriptionId);
  if (!subscription) return undefined;
  const isOld = subscriptions.entries.isBacklog(subscription.id, rootOf(task));
  return extractionFilters(subscription.choices, isOld, clock());
}

const entriesWith = (judged: Judged[], kind: Verdict['kind']): SeenEntry[] =>
  judged.filter(({ verdict }) => verdict.kind === kind).map(({ entry }) => entry);

const dueRetries = (judged: Judged[]): SeenEntry[] =>
  judged.flatMap(({ entry, verdict }) =>
    verdict.kind === 'failed' && verdict.willRetry && verdict.isDue ? entry : [],
  );

/** Makes one batch of the entries that are queued and of those that a retry has downloaded. Returns how many were queued. */
function queueAndAnnounce(core: Core, subscription: Subscription, wanted: SeenEntry[], recovered: SeenEntry[]): number {
  if (wanted.length + recovered.length === 0) return 0;
  const label = `New in ${subscriptionTitle(subscription)}`;
  const batch = core.batches.create({ source: 'subscription', subscriptionId: subscription.id, label });
  const queued = wanted.filter((entry) => queueEntry(core, subscription, entry, [batch])).length;
  for (const { id, taskId } of recovered) core.subscriptions.entries.setState(id, 'done', taskId);
  const arrived = recovered.flatMap(({ taskId }) => core.tasks.get(taskId ?? 0)?.id ?? []);
  core.batches.join(batch.id, 'own', arrived);
  core.batches.amendReceipt(batch.id, (receipt) => ({ ...receipt, queued: receipt.queued + arrived.length }));
  if (queued + arrived.length === 0) core.batches.remove(batch.id);
  return queued;
}

/** Returns whether it got a task of its own. An entry that another task is fetching ends as that task does. */
function queueEntry(core: Core, subscription: Subscription, entry: SeenEntry, batches: BatchRef[]): boolean {
  const { entries } = core.subscriptions;
  const onEnqueued = ({ queued: [own], duplicates: [other] }: Enqueued): void => {
    const isUnderWay = own !== undefined || (other !== undefined && isUnfinished(other));
    entries.setState(entry.id, isUnderWay ? 'queued' : 'done', own ?? other?.id ?? null);
  };
  const receipt = enqueueSet(core, toLinkSet([entries.linkOf(entry.id)]), {
    mode: modeFromWords(subscription.mode),
    priority: PRIORITY.list,
    batches,
    subscriptionId: subscription.id,
    onEnqueued,
  });
  return receipt.queued > 0;
}

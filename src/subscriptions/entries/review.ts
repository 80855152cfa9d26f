import { isDeepStrictEqual } from 'node:util';
import type { Filters } from '../../attempt/filters.ts';
import type { Core } from '../../core.ts';
import { toLinkSet } from '../../links/list.ts';
import { modeFromWords } from '../../links/mode.ts';
import { type Enqueued, enqueueSet } from '../../queue/intake/enqueue.ts';
import type { BatchRef } from '../../queue/tasks/batch.ts';
import { isUnfinished, PRIORITY, rootOf, type Task } from '../../queue/tasks/task.ts';
import { forEachChunk, mapInSteps, pauseAfter, type Steps } from '../../utils/async/steps.ts';
import { REVIEW_RESUME_SECONDS } from '../checks/schedule.ts';
import { requireSubscription, writeSteps } from '../require-subscription.ts';
import { type Checked, type Subscription, subscriptionTitle } from '../subscription.ts';
import type { SeenEntry } from './entry.ts';
import { judgeStored } from './inner-videos.ts';
import { backlogBound, extractionFilters, type Judged, judgeEntries, type Verdict } from './judge.ts';
import type { SignedLinks } from './record-listing.ts';
import { limitUndated } from './undated.ts';

export interface ReviewOptions {
  /** Also queue the failed entries whose retry is due. */
  retryFailed?: boolean;
  /** Queue nothing, and leave the review due. */
  onlyCount?: boolean;
  signedLinks?: SignedLinks;
}

/** Queues the stored entries that a subscription's options ask for now, up to MAX_PLAYLIST_VIDEOS. It needs no listing. */
export const reviewEntries = (core: Core, id: number): Promise<Checked> =>
  writeSteps(core, id, reviewInSteps(core, id));

export function* reviewInSteps(
  core: Core,
  id: number,
  { retryFailed, onlyCount, signedLinks }: ReviewOptions = {},
): Steps<Checked> {
  const subscription = requireSubscription(core, id);
  const now = core.clock();
  const resumeAt = now + REVIEW_RESUME_SECONDS;
  core.subscriptions.update(id, { reviewAt: resumeAt });
  core.subscriptions.entries.clampTimes(id, now);
  const judged = yield* judgeStored(core, id, subscription.choices, now);
  const cap = onlyCount ? 0 : core.config.MAX_PLAYLIST_VIDEOS;
  // New entries go ahead of the backlog, and each kind keeps the order of its listing.
  const wanted = entriesWith(judged, 'wanted').sort((a, b) => Number(a.isOld) - Number(b.isOld) || a.id - b.id);
  const needsDates = backlogBound(subscription.choices, now) !== null;
  const taken = (needsDates ? limitUndated(wanted) : wanted).slice(0, cap);
  const recovered = entriesWith(judged, 'settled').filter(({ state }) => state === 'recovered');
  const retries = retryFailed ? dueRetries(judged).slice(0, cap - taken.length) : [];
  if (signedLinks)
    yield* storeSignedLinks(core, [...wanted, ...retries, ...entriesWith(judged, 'delayed')], signedLinks);
  yield* pauseAfter(judged.length);

  const queued = yield* queueAndAnnounce(core, subscription, [...taken, ...recovered]);
  const retried = yield* queueRetries(core, subscription, retries);
  const delays = judged.flatMap(({ verdict }) => (verdict.kind === 'delayed' ? verdict.until : []));
  // When all that were taken were duplicates, no task will end and bring on the rest.
  const isStalled = queued === 0 && wanted.length > taken.length;
  const reviewAt = isStalled ? now : delays.reduce((soonest, until) => Math.min(soonest, until), Infinity);
  const wasAskedForAgain = requireSubscription(core, id).reviewAt !== resumeAt;
  if (!wasAskedForAgain) core.subscriptions.update(id, { reviewAt: Number.isFinite(reviewAt) ? reviewAt : null });
  return {
    subscription: requireSubscription(core, id),
    queued: queued + retried,
    backlog: entriesWith(judged, 'backlog').length,
    waiting: wanted.length - taken.length + delays.length,
    skipped: entriesWith(judged, 'skipped').length,
    warnings: [],
  };
}

/** Takes back the unstarted tasks of entries that the options no longer ask for. A wider choice queues them again. */
export function* withdrawUnwanted(core: Core, subscription: Subscription): Steps {
  const { entries } = core.subscriptions;
  const unstarted = entries.withUnstartedTasks(subscription.id);
  if (unstarted.size === 0) return;
  yield* pauseAfter(unstarted.size);
  const all = yield* entries.all(subscription.id);
  const asIfOpen = yield* mapInSteps(
    all,
    (entry): SeenEntry => (unstarted.has(entry.id) ? { ...entry, state: 'open' } : entry),
  );
  const judged = yield* judgeEntries(asIfOpen, subscription.choices, core.clock());
  const unwanted = [...entriesWith(judged, 'skipped'), ...entriesWith(judged, 'backlog')];
  const queued = unwanted.filter(({ id }) => unstarted.has(id));
  yield* forEachChunk(queued, (chunk) => {
    if (wasEdited(core, subscription)) return;
    for (const { id, taskId } of chunk) {
      const task = core.tasks.get(taskId ?? 0);
      if (task?.status !== 'pending' || task.hasUnplacedFile || core.items.requests.isWantedByUser(task.id)) continue;
      entries.setState(id, 'open', null);
      core.tasks.removePending([task.id]);
    }
  });
}

/** What the task's subscription asks of it after extraction. A link that somebody has also sent is not filtered. */
export function filtersForTask({ subscriptions, items, clock }: Core, task: Task): Filters | undefined {
  if (task.subscriptionId === null || items.requests.isWantedByUser(task.id)) return undefined;
  const subscription = subscriptions.get(task.subscriptionId);
  if (!subscription) return undefined;
  const isOld = subscriptions.entries.isBacklog(subscription.id, rootOf(task));
  return extractionFilters(subscription.choices, isOld, clock());
}

/** A new signature is worth storing only for the entries that are about to be downloaded. */
function storeSignedLinks({ subscriptions }: Core, coming: SeenEntry[], signedLinks: SignedLinks): Steps {
  return forEachChunk(coming, (chunk) => {
    for (const { id, key } of chunk) {
      const link = signedLinks(key);
      if (link) subscriptions.entries.setLink(id, link);
    }
  });
}

const entriesWith = (judged: Judged[], kind: Verdict['kind']): SeenEntry[] =>
  judged.filter(({ verdict }) => verdict.kind === kind).map(({ entry }) => entry);

const dueRetries = (judged: Judged[]): SeenEntry[] =>
  judged.flatMap(({ entry, verdict }) =>
    verdict.kind === 'failed' && verdict.willRetry && verdict.isDue ? entry : [],
  );

/** Makes one batch of the entries that are queued and of those that a retry has downloaded. Returns how many were queued. */
function* queueAndAnnounce(core: Core, subscription: Subscription, entries: SeenEntry[]): Steps<number> {
  const label = `New in ${subscriptionTitle(subscription)}`;
  let batchId = 0;
  let total = 0;
  yield* forEachChunk(entries, (chunk) => {
    const current = stillAsJudged(core, subscription, chunk);
    const begun = core.batches.get(batchId);
    const isContinued = begun?.state === 'open';
    const batch = isContinued
      ? begun
      : core.batches.create({ source: 'subscription', subscriptionId: subscription.id, label });
    const wanted = current.filter(({ state }) => state !== 'recovered');
    const recovered = current.filter(({ state }) => state === 'recovered');
    const queued = wanted.filter((entry) => queueEntry(core, subscription, entry, [batch])).length;
    const arrived = addRecovered(core, batch, recovered);
    if (isContinued || queued + arrived > 0) batchId = batch.id;
    else core.batches.remove(batch.id);
    total += queued;
  });
  return total;
}

/** Returns how many joined the batch. One whose task has been cleared does not. */
function addRecovered(core: Core, batch: BatchRef, recovered: SeenEntry[]): number {
  for (const { id, taskId } of recovered) core.subscriptions.entries.setState(id, 'done', taskId);
  const arrived = recovered.flatMap(({ taskId }) => core.tasks.get(taskId ?? 0)?.id ?? []);
  core.batches.join(batch.id, 'own', arrived);
  core.batches.amendReceipt(batch.id, (receipt) => ({ ...receipt, queued: receipt.queued + arrived.length }));
  return arrived.length;
}

/** A retry has no batch, so that a video that stays closed for a month is reported once. */
function* queueRetries(core: Core, subscription: Subscription, entries: SeenEntry[]): Steps<number> {
  let total = 0;
  yield* forEachChunk(entries, (chunk) => {
    total += stillAsJudged(core, subscription, chunk).filter((entry) =>
      queueEntry(core, subscription, entry, []),
    ).length;
  });
  return total;
}

/** Since the entries were judged, another review may have queued some, or an edit may have begun a review of its own. */
function stillAsJudged(core: Core, subscription: Subscription, entries: SeenEntry[]): SeenEntry[] {
  return wasEdited(core, subscription) ? [] : entries.filter((entry) => core.subscriptions.entries.isUnchanged(entry));
}

function wasEdited(core: Core, { id, mode, choices }: Subscription): boolean {
  const now = requireSubscription(core, id);
  return now.mode !== mode || !isDeepStrictEqual(now.choices, choices);
}

/** Returns whether it got a task of its own. An entry that another task is fetching ends as that task does. */
function queueEntry(core: Core, subscription: Subscription, entry: SeenEntry, batches: BatchRef[]): boolean {
  const { entries } = core.subscriptions;
  const onEnqueued = ({ queued: [own], duplicates: [other] }: Enqueued): void => {
    const isUnderWay = own !== undefined || (other !== undefined && isUnfinished(other));
    entries.setState(entry.id, isUnderWay ? 'queued' : 'done', own ?? other?.id ?? null);
  };
  // Retention finds the entry of a video inside it by that entry's task, which may have been cleared.
  const rootId = entry.parentId && entries.taskIdOf(entry.parentId);
  const receipt = enqueueSet(core, toLinkSet([entries.linkOf(entry.id)]), {
    mode: modeFromWords(subscription.mode),
    priority: PRIORITY.list,
    batches,
    subscriptionId: subscription.id,
    parent: rootId ? { id: rootId, rootId: null, depth: 0 } : undefined,
    onEnqueued,
  });
  return receipt.queued > 0;
}

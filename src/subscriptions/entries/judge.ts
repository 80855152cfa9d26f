import { type Filters, isPublishedBefore, reasonToSkip } from '../../attempt/filters.ts';
import { mapInSteps, type Steps } from '../../utils/async/steps.ts';
import { plural } from '../../utils/format.ts';
import { filtersOf, retentionTime, type SubscriptionOptions, sinceTime, wantsBacklog } from '../options/options.ts';
import { checkOf, newestFirst } from '../recency.ts';
import type { SeenEntry } from './entry.ts';
import { isRetryDue, willBeRetried } from './retries.ts';
import { withInferredDates } from './undated.ts';

export type Verdict =
  | { kind: 'wanted' }
  | { kind: 'delayed'; until: number }
  | { kind: 'skipped'; reason: string }
  /** It was there before subscribing, and the options do not ask for it. */
  | { kind: 'backlog' }
  | { kind: 'failed'; willRetry: boolean; isDue: boolean }
  /** There is nothing to decide: it has a task, was downloaded or cancelled, or has left the collection. */
  | { kind: 'settled' };

export interface Judged {
  entry: SeenEntry;
  verdict: Verdict;
}

/** How many newer entries count towards each of these options. */
type Ahead = Record<'latest' | 'keep', number>;

/** How many of the entries that are newer than the one in hand have been fetched, or will be. */
class Newer {
  /** Those of the backlog, which count towards `latest`. */
  old = 0;
  private all = 0;
  private arriving = 0;
  private readonly arrivingByCheck = new Map<number, number>();
  private earliestCheck = Infinity;

  /** How many would be kept ahead of the entry. Call it for each entry in turn, newest first. */
  keptAheadOf(entry: SeenEntry): number {
    const check = checkOf(entry);
    // A channel or a feed may begin to list its archive, which is then older than what earlier checks found.
    const mayBeArchived = this.earliestCheck < check || (entry.isFeedItem && entry.facts.publishedAt !== undefined);
    this.earliestCheck = Math.min(this.earliestCheck, check);
    if (entry.isOld) return this.all;
    // Each new video is fetched, however many one check finds. It gives way to none that is failing, delayed or live.
    return this.arriving - (mayBeArchived ? 0 : (this.arrivingByCheck.get(check) ?? 0));
  }

  add(entry: SeenEntry, verdict: Verdict): void {
    if (!takesPlace(entry, verdict)) return;
    if (entry.isOld) this.old++;
    if (verdict.kind !== 'delayed') this.all++;
    if (!isArriving({ entry, verdict })) return;
    this.arriving++;
    this.arrivingByCheck.set(checkOf(entry), (this.arrivingByCheck.get(checkOf(entry)) ?? 0) + 1);
  }
}

/** Says what the options make of each entry. Nothing of this is stored, so a changed choice applies to every entry. */
export function* judgeEntries(entries: SeenEntry[], choices: SubscriptionOptions, now: number): Steps<Judged[]> {
  const newer = new Newer();
  return yield* mapInSteps(withInferredDates(newestFirst(entries, now), backlogBound(choices, now)), (entry) => {
    const verdict = judge(entry, choices, { latest: newer.old, keep: newer.keptAheadOf(entry) }, now);
    newer.add(entry, verdict);
    return { entry, verdict };
  });
}

const beyondKeep = (keep: number): Verdict => ({
  kind: 'skipped',
  reason: `Only the newest ${plural(keep, 'item')} would be kept.`,
});

/** It has been fetched, or nothing speaks against its being fetched soon. */
function isArriving({ entry: { state, retries, facts }, verdict }: Judged): boolean {
  return verdict.kind === 'wanted' || state === 'done' || (state === 'queued' && retries === 0 && !facts.isLive);
}

/** The filters for the extraction of an entry. Only the backlog is bounded by dates. */
export const extractionFilters = (choices: SubscriptionOptions, isOld: boolean, now: number): Filters =>
  filtersOf(choices, isOld ? backlogBound(choices, now) : null);

/** Nothing that was published before this time is fetched from the backlog. */
export function backlogBound(choices: SubscriptionOptions, now: number): number | null {
  const bounds = [sinceTime(choices), retentionTime(choices, now)].filter((time) => time !== null);
  return bounds.length > 0 ? Math.max(...bounds) : null;
}

function judge(entry: SeenEntry, choices: SubscriptionOptions, ahead: Ahead, now: number): Verdict {
  const { state, isOld, isListed, facts } = entry;
  if (state === 'skipped') return { kind: 'skipped', reason: entry.reason ?? '' };
  const hasLeftBacklog = state === 'open' && isOld && !isListed;
  if ((state !== 'open' && state !== 'failed') || hasLeftBacklog) return { kind: 'settled' };

  const reason = reasonToSkip(filtersOf(choices), facts);
  if (reason) return { kind: 'skipped', reason };
  const leftOut = isOld ? judgeBacklog(entry, choices, ahead, now) : undefined;
  if (leftOut) return leftOut;
  if (choices.keep !== null && ahead.keep >= choices.keep) return beyondKeep(choices.keep);
  if (state === 'failed') return { kind: 'failed', willRetry: willBeRetried(entry), isDue: isRetryDue(entry, now) };
  const until = appearedAt(entry) + (choices.delay ?? -Infinity);
  return until > now ? { kind: 'delayed', until } : { kind: 'wanted' };
}

function judgeBacklog(
  { facts }: SeenEntry,
  choices: SubscriptionOptions,
  ahead: Ahead,
  now: number,
): Verdict | undefined {
  const { latest, keepDays } = choices;
  const isBeyondLatest = latest !== null && ahead.latest >= latest;
  if (!wantsBacklog(choices) || isBeyondLatest || isPublishedBefore(facts, sinceTime(choices)))
    return { kind: 'backlog' };
  if (keepDays !== null && isPublishedBefore(facts, retentionTime(choices, now)))
    return { kind: 'skipped', reason: `It is older than the ${plural(keepDays, 'day')} for which items are kept.` };
  return undefined;
}

/** An undated entry of the backlog is taken to be old enough for any delay. */
function appearedAt({ isOld, seenAt, facts }: SeenEntry): number {
  return Math.min(facts.publishedAt ?? (isOld ? -Infinity : seenAt), seenAt);
}

/** A failed entry keeps its place, or a fault of the whole site would walk through the whole backlog. */
function takesPlace({ state }: SeenEntry, { kind }: Verdict): boolean {
  if (kind === 'settled') return state !== 'open';
  return kind === 'wanted' || kind === 'delayed' || kind === 'failed';
}

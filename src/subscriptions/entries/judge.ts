import { type Filters, isPublishedBefore, reasonToSkip } from '../../attempt/filters.ts';
import { plural } from '../../utils/format.ts';
import { type Choices, filtersOf, retentionTime, sinceTime, wantsBacklog } from '../choices/choices.ts';
import type { SeenEntry } from './entry.ts';
import { isRetryDue, willBeRetried } from './retries.ts';
import { withInferredDates } from './undated.ts';

export type Verdict =
  | { kind: 'wanted' }
  | { kind: 'delayed'; until: number }
  | { kind: 'skipped'; reason: string }
  /** It was there before subscribing, and the choices do not ask for it. */
  | { kind: 'backlog' }
  | { kind: 'failed'; willRetry: boolean; isDue: boolean }
  /** There is nothing to decide: it has a task, was downloaded or cancelled, or has left the collection. */
  | { kind: 'settled' };

export interface Judged {
  entry: SeenEntry;
  verdict: Verdict;
}

/** How many entries that are newer than the one in hand have been fetched, or will be. */
interface Newer {
  all: number;
  old: number;
}

/** Says what the choices make of each entry. Nothing of this is stored, so a changed choice applies to every entry. */
export function judgeEntries(entries: SeenEntry[], choices: Choices, now: number): Judged[] {
  const newer: Newer = { all: 0, old: 0 };
  const newestFirst = entries.toSorted((a, b) => Number(a.isOld) - Number(b.isOld) || a.rank - b.rank);
  const judged: Judged[] = [];
  for (const entry of withInferredDates(newestFirst, backlogBound(choices, now))) {
    const verdict = judge(entry, choices, newer, now);
    judged.push({ entry, verdict });
    if (!takesPlace(entry, verdict)) continue;
    newer.all++;
    if (entry.isOld) newer.old++;
  }
  return judged;
}

/** The filters for the extraction of an entry. Only the backlog is bounded by dates. */
export const extractionFilters = (choices: Choices, isOld: boolean, now: number): Filters =>
  filtersOf(choices, isOld ? backlogBound(choices, now) : null);

/** Nothing that was published before this time is fetched from the backlog. */
export function backlogBound(choices: Choices, now: number): number | null {
  const bounds = [sinceTime(choices), retentionTime(choices, now)].filter((time) => time !== null);
  return bounds.length > 0 ? Math.max(...bounds) : null;
}

function judge(entry: SeenEntry, choices: Choices, newer: Newer, now: number): Verdict {
  const { state, isOld, isListed, facts } = entry;
  if (state === 'skipped') return { kind: 'skipped', reason: entry.reason ?? '' };
  const hasLeftBacklog = state === 'open' && isOld && !isListed;
  if ((state !== 'open' && state !== 'failed') || hasLeftBacklog) return { kind: 'settled' };

  const reason = reasonToSkip(filtersOf(choices), facts);
  if (reason) return { kind: 'skipped', reason };
  const leftOut = isOld ? judgeBacklog(entry, choices, newer, now) : undefined;
  if (leftOut) return leftOut;
  if (state === 'failed') return { kind: 'failed', willRetry: willBeRetried(entry), isDue: isRetryDue(entry, now) };
  const until = appearedAt(entry) + (choices.delay ?? -Infinity);
  return until > now ? { kind: 'delayed', until } : { kind: 'wanted' };
}

function judgeBacklog({ facts }: SeenEntry, choices: Choices, newer: Newer, now: number): Verdict | undefined {
  const { latest, keep, keepDays } = choices;
  const isBeyondLatest = latest !== null && newer.old >= latest;
  if (!wantsBacklog(choices) || isBeyondLatest || isPublishedBefore(facts, sinceTime(choices)))
    return { kind: 'backlog' };
  if (keep !== null && newer.all >= keep)
    return { kind: 'skipped', reason: `Only the newest ${plural(keep, 'item')} would be kept.` };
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

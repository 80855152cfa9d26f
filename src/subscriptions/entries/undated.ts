import { isPublishedBefore } from '../../attempt/filters.ts';
import type { SeenEntry } from './entry.ts';

// More than a site lets anybody pin to the top.
const TOO_OLD_IN_A_ROW = 5;
/** How many undated entries of one list are extracted at a time to learn their dates. */
const EXTRACTED_AT_A_TIME = 25;

/**
 * Some listings, such as that of a channel's shorts, have no dates. Once a list that is newest first has reached
 * entries from before the bound, its undated rest is taken to be from before it too, and is not extracted.
 */
export function withInferredDates(newestFirst: SeenEntry[], bound: number | null): SeenEntry[] {
  if (bound === null) return newestFirst;
  const tooOldInList = new Map<string, number>();
  return newestFirst.map((entry) => {
    if (!entry.isOld || entry.list === null) return entry;
    const inARow = tooOldInList.get(entry.list) ?? 0;
    if (isUndated(entry))
      return inARow < TOO_OLD_IN_A_ROW ? entry : { ...entry, facts: { ...entry.facts, publishedBy: bound - 1 } };
    tooOldInList.set(entry.list, isPublishedBefore(entry.facts, bound) ? inARow + 1 : 0);
    return entry;
  });
}

/** Holds most of each list's undated backlog back, since the dates of its first entries may rule the rest out. */
export function limitUndated(wanted: SeenEntry[]): SeenEntry[] {
  const takenOfList = new Map<string, number>();
  return wanted.filter((entry) => {
    if (!entry.isOld || entry.list === null || !isUndated(entry)) return true;
    const taken = (takenOfList.get(entry.list) ?? 0) + 1;
    takenOfList.set(entry.list, taken);
    return taken <= EXTRACTED_AT_A_TIME;
  });
}

const isUndated = ({ facts }: SeenEntry): boolean => (facts.publishedAt ?? facts.publishedBy) === undefined;

import type { Choices } from '../../subscriptions/choices/choices.ts';
import { DAY } from '../../utils/time/spans.ts';

export type Limits = Pick<Choices, 'keep' | 'keepDays'>;

/** An item, as one subscription that asked for it knows it. */
export interface RequestedItem {
  id: number;
  /** As in 2024-03-15. */
  uploadDate: string | null;
  finishedAt: number;
  /** It was there before subscribing. */
  isBacklog: boolean;
  /** When a check first listed it, and its place in that listing, newest first. */
  seenAt: number;
  rank: number;
}

/** An item beyond a limit. `successors` are the items that take its place, which must still be there when it goes. */
export interface Expired {
  id: number;
  successors: number[];
}

export const hasLimit = ({ keep, keepDays }: Limits): boolean => keep !== null || keepDays !== null;

/** The items that the limits no longer cover, oldest first. Only an item whose file is in place counts towards `keep`. */
export async function findExpired(
  items: RequestedItem[],
  { keep, keepDays }: Limits,
  now: number,
  isInPlace: (id: number) => Promise<boolean>,
): Promise<Expired[]> {
  const canExceedCount = keep !== null && items.length > keep;
  const kept: number[] = [];
  const expired: Expired[] = [];
  for (const item of newestFirst(items)) {
    const { id } = item;
    if (keepDays !== null && now - agesFrom(item) > keepDays * DAY) expired.push({ id, successors: [] });
    else if (kept.length === keep) expired.push({ id, successors: kept });
    else if (canExceedCount && (await isInPlace(id))) kept.push(id);
  }
  return expired.reverse();
}

/** What a later check found is newer whatever its date, or an old video that joins a playlist would be deleted at once. */
function newestFirst(items: RequestedItem[]): RequestedItem[] {
  const foundAt = ({ isBacklog, seenAt }: RequestedItem): number => (isBacklog ? -1 : seenAt);
  // Dates order only the items of a check that all have one, since a partial order cannot be sorted.
  const undatedChecks = new Set(items.filter(({ uploadDate }) => uploadDate === null).map(foundAt));
  const dateOf = (item: RequestedItem): string => (undatedChecks.has(foundAt(item)) ? '' : (item.uploadDate ?? ''));
  return items.toSorted(
    (a, b) => foundAt(b) - foundAt(a) || dateOf(b).localeCompare(dateOf(a)) || a.rank - b.rank || b.id - a.id,
  );
}

/** The backlog ages from the end of its upload day, and anything else from its download. */
function agesFrom({ uploadDate, finishedAt, isBacklog }: RequestedItem): number {
  const uploadDay = Date.parse(uploadDate ?? '') / 1000;
  if (Number.isNaN(uploadDay)) return finishedAt;
  // A download that seems to precede the upload was made while the clock was behind.
  return isBacklog ? uploadDay + DAY : Math.max(finishedAt, uploadDay);
}

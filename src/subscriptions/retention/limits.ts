import { DAY } from '../../utils/time/spans.ts';
import type { SubscriptionOptions } from '../options/options.ts';
import { newestFirst, type Recency } from '../recency.ts';

export type Limits = Pick<SubscriptionOptions, 'keep' | 'keepDays'>;

/** What takes one place among those that a limit keeps: an item, or all the parts of one broadcast. */
export interface Place extends Recency {
  /** Empty for an entry that has yet to be downloaded. */
  itemIds: number[];
  finishedAt: number;
  /** It is pinned, or the user has asked for it too. */
  isProtected: boolean;
  /** It came back from the trash, which must not push another item out. */
  wasRestored: boolean;
}

/** A place beyond a limit. `successors` are the items that are kept instead, which must still be there when it goes. */
export interface Expired {
  place: Place;
  successors: number[];
}

export const hasLimit = ({ keep, keepDays }: Limits): boolean => keep !== null || keepDays !== null;

/** What the limits no longer cover, oldest first. Only what is on the disk counts towards `keep`. */
export async function findExpired(
  places: Place[],
  { keep, keepDays }: Limits,
  now: number,
  isOnDisk: (place: Place) => Promise<boolean>,
): Promise<Expired[]> {
  const canExceedCount = keep !== null && places.length > keep;
  const successors: number[] = [];
  const expired: Expired[] = [];
  let kept = 0;
  for (const place of newestFirst(places, now)) {
    if (keepDays !== null && now - agesFrom(place) > keepDays * DAY) expired.push({ place, successors: [] });
    else if (kept === keep) expired.push({ place, successors });
    else if (canExceedCount && !place.wasRestored && (await isOnDisk(place))) {
      kept++;
      successors.push(...place.itemIds);
    }
  }
  return expired.reverse();
}

/** The backlog ages from the end of its upload day, and anything else from its download. */
function agesFrom({ uploadDate, finishedAt, isOld }: Place): number {
  const uploadDay = Date.parse(uploadDate ?? '') / 1000;
  if (Number.isNaN(uploadDay)) return finishedAt;
  // A download that seems to precede the upload was made while the clock was behind.
  return isOld ? uploadDay + DAY : Math.max(finishedAt, uploadDay);
}

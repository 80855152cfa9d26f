import type { Facts } from '../attempt/filters.ts';
import { DAY } from '../utils/time/spans.ts';

/** What a subscription knows of how new an entry or its item is. */
export interface Recency {
  /** It was there before subscribing. */
  isOld: boolean;
  /** The number of the check that first listed it, and its place in that listing, newest first. */
  checkNumber: number;
  rank: number;
  facts: Pick<Facts, 'publishedAt' | 'publishedBy'>;
  /** Known once it has been downloaded, as in 2024-03-15. */
  uploadDate: string | null;
}

/**
 * The one order by which a limit both fetches and keeps. Each is taken to be as new as the newest that was found before
 * it, as far as its own date allows. So known dates decide, and without them what was found later is newer.
 */
export function newestFirst<T extends Recency>(things: T[], now: number): T[] {
  let newestSoFar = 0;
  const dated = things.toSorted(byDiscovery).map((thing) => {
    const [earliest, latest] = publishedBetween(thing, now);
    const date = Math.min(Math.max(newestSoFar, earliest), latest);
    newestSoFar = Math.max(newestSoFar, date);
    return { thing, date };
  });
  return dated
    .sort((a, b) => a.date - b.date)
    .map(({ thing }) => thing)
    .reverse();
}

/** The backlog counts as one check, before all others. */
export const checkOf = ({ isOld, checkNumber }: Recency): number => (isOld ? -1 : checkNumber);

const byDiscovery = (a: Recency, b: Recency): number => checkOf(a) - checkOf(b) || b.rank - a.rank;

/** A date in the future is wrong or announces a premiere, and would outrank every real one, so it counts as unknown. */
function publishedBetween({ facts, uploadDate }: Recency, now: number): [earliest: number, latest: number] {
  const { publishedAt = Infinity, publishedBy = Infinity } = facts;
  if (publishedAt <= now) return [publishedAt, publishedAt];
  const uploadDay = Date.parse(uploadDate ?? '') / 1000;
  return uploadDay <= now ? [uploadDay, uploadDay + DAY - 1] : [0, publishedBy];
}

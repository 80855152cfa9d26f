import { identify } from '../../links/identity.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { mapInSteps, type Steps } from '../../utils/async/steps.ts';

/** A stored entry, as far as it is compared with a listed one. */
export interface KnownEntry {
  key: string;
  siteId: string | null;
  url: string;
  /** The address by which its tasks are compared, if that is no longer `url`. */
  knownAs: string | null;
  title: string | null;
  /** 1 when it has been downloaded or has a task. */
  isFetched: number;
}

/** Stays the same from one listing to the next, unless the entry's address is signed anew. */
export function keyOf({ url, knownAs, entryKey, guid }: LinkToQueue): string {
  const { videoId, hash } = identify(knownAs ?? url);
  const byAddress = `${videoId ?? hash} ${entryKey ?? ''}`;
  return knownAs ? byAddress : (guid ?? byAddress);
}

/** Undefined where the key is better than an id: for a feed's item, a video on a page, and a video of a known site. */
export function siteIdOf({ url, knownAs, entryKey, guid, siteId }: LinkToQueue): string | undefined {
  if (!siteId || knownAs || guid || entryKey) return undefined;
  return identify(url).videoId ? undefined : siteId;
}

export interface Comparison {
  listed: LinkToQueue[];
  /** Those of `listed` that have an id, and a key that is not stored. */
  unknown: LinkToQueue[];
  /** The stored entries whose key is not listed. */
  unlisted: KnownEntry[];
  /** No stored entry has an id yet, as at the first check after release 1.1.0. */
  isFirstWithIds: boolean;
}

/** Pairs unknown entries with stored ones. Keys are compared before this, so an id that changes repeats nothing. */
export function* recognizeById(comparison: Comparison): Steps<Map<LinkToQueue, KnownEntry>> {
  const { unknown, unlisted } = comparison;
  // Earlier releases stored an entry once for each of its addresses. One that was fetched stands for them all.
  const fetchedFirst = unlisted.toSorted((a, b) => b.isFetched - a.isFetched);
  const byClue = new Map<string, KnownEntry[]>();
  yield* mapInSteps(fetchedFirst, (entry) => {
    for (const name of cluesOfKnown(entry)) {
      const entries = byClue.get(name) ?? [];
      entries.push(entry);
      byClue.set(name, entries);
    }
  });
  const cluesOf = yield* cluesOfListed(comparison);
  const pairs = new Map<LinkToQueue, KnownEntry>();
  const taken = new Set<KnownEntry>();
  yield* mapInSteps(unknown, (link) => {
    const candidates = cluesOf(link).flatMap((name) => byClue.get(name) ?? []);
    const entry = candidates.find((candidate) => !taken.has(candidate));
    if (!entry) return;
    taken.add(entry);
    pairs.set(link, entry);
  });
  return pairs;
}

/** A clue is a set of values that shows two entries to be the same when both have it. */
const clue = (values: object): string => JSON.stringify(values);

/** Release 1.1.0 stored no ids, but most addresses have the id as one of their words. */
function cluesOfKnown({ siteId, url, title }: KnownEntry): string[] {
  const page = withoutQuery(url);
  if (siteId) return [clue({ siteId }), clue({ siteId, page, title })];
  const withWords = wordsOf(url).flatMap((word) => [clue({ word, page }), clue({ word, title })]);
  return [clue({ page, title }), ...withWords];
}

/** Returns a function that gives an entry's clues, the surest first. An entry with no title matches no clue that has one. */
function* cluesOfListed({ listed, unlisted, isFirstWithIds }: Comparison): Steps<(link: LinkToQueue) => string[]> {
  const sharedIds = new Set([listed, unlisted].flatMap((entries) => repeated(entries.map(({ siteId }) => siteId))));
  // An entry with no stored id may be told by its page and title. A new "Daily news" must not pass for an old one, so
  // that takes a listing in which they are unique, and after the first check one in which the page alone is.
  const nameOf = ({ url, title }: LinkToQueue): string => clue([withoutQuery(url), isFirstWithIds && title]);
  const sharedNames = new Set(repeated(yield* mapInSteps(listed, nameOf)));
  const showsUniqueness = isFirstWithIds || listed.length > 1;
  return (link) => {
    const { siteId = '', url, title = '' } = link;
    const page = withoutQuery(url);
    const byTitle = showsUniqueness && !sharedNames.has(nameOf(link)) ? [clue({ page, title })] : [];
    if (sharedIds.has(siteId)) return [clue({ siteId, page, title }), ...byTitle];
    const word = siteId.slice(siteId.indexOf(' ') + 1);
    const isInAddress = wordsOf(url).includes(word);
    return [clue({ siteId }), ...(isInAddress ? [clue({ word, title }), clue({ word, page })] : byTitle)];
  };
}

function repeated<Value>(values: Value[]): Value[] {
  const lastIndex = new Map(values.map((value, index) => [value, index]));
  return values.filter((value, index) => lastIndex.get(value) !== index);
}

const withoutQuery = (url: string): string => url.replace(/[?#].*/, '');

const wordsOf = (url: string): string[] => [...new Set(url.replace(/^\w+:\/\/[^/]*/, '').match(/[\w-]+/g))];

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

/**
 * Pairs listed entries whose key is new with stored ones whose key is not listed. Keys are compared before this, so an
 * id that changes while its address stays repeats nothing.
 */
export function* recognizeById(
  unknown: LinkToQueue[],
  unlisted: KnownEntry[],
  isShared: (siteId: string) => boolean,
): Steps<Map<LinkToQueue, KnownEntry>> {
  // Earlier releases stored an entry once for each of its addresses. One that was downloaded stands for them all.
  const byClue = new Map<string, KnownEntry[]>();
  yield* mapInSteps(
    unlisted.toSorted((a, b) => b.isFetched - a.isFetched),
    (entry) => {
      for (const clue of cluesOfKnown(entry)) if (!byClue.get(clue)?.push(entry)) byClue.set(clue, [entry]);
    },
  );
  const pairs = new Map<LinkToQueue, KnownEntry>();
  const taken = new Set<KnownEntry>();
  yield* mapInSteps(unknown, (link) => {
    const candidates = cluesOfListed(link, isShared).flatMap((clue) => byClue.get(clue) ?? []);
    const entry = candidates.find((candidate) => !taken.has(candidate));
    if (!entry) return;
    taken.add(entry);
    pairs.set(link, entry);
  });
  return pairs;
}

// A clue is a set of values that shows two entries to be the same when both have it.
const clue = (...values: unknown[]): string => JSON.stringify(values);

/** Release 1.1.0 stored no ids, but most addresses have the id as one of their words. */
function cluesOfKnown({ siteId, url, title }: KnownEntry): string[] {
  const page = withoutQuery(url);
  if (siteId) return [clue({ siteId }), clue({ siteId, page, title })];
  const withWords = wordsOf(url).flatMap((word) => [clue({ word, page }), clue({ word, title })]);
  return [clue({ page, title }), ...withWords];
}

/** The surest first. An id that several entries share counts only together with the page and the title. */
function cluesOfListed({ siteId = '', url, title }: LinkToQueue, isShared: (siteId: string) => boolean): string[] {
  const page = withoutQuery(url);
  const withTitle = (values: object): string[] => (title ? [clue({ ...values, title })] : []);
  if (isShared(siteId)) return [...withTitle({ siteId, page }), ...withTitle({ page })];
  const word = siteId.slice(siteId.indexOf(' ') + 1);
  const isInAddress = wordsOf(url).includes(word);
  return [clue({ siteId }), ...(isInAddress ? [...withTitle({ word }), clue({ word, page })] : withTitle({ page }))];
}

const withoutQuery = (url: string): string => url.replace(/[?#].*/, '');

const wordsOf = (url: string): string[] => [...new Set(url.replace(/^\w+:\/\/[^/]*/, '').match(/[\w-]+/g))];

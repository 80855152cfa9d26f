import * as z from 'zod';
import { forEachChunk, mapInSteps, type Steps } from '../utils/async/steps.ts';

/** What a feed says of an item. None of it is reliable alone, so the item is known by all of it together. */
export const feedItemSchema = z.object({
  url: z.string(),
  guid: z.string().optional(),
  title: z.string().optional(),
  publishedAt: z.number().optional(),
  /** The stated size of its file. */
  bytes: z.number().optional(),
});

export type FeedItem = z.infer<typeof feedItemSchema>;

/** What a server calls one state of a feed, in its ETag and Last-Modified headers. */
export const feedVersionSchema = z.object({
  etag: z.string().optional(),
  lastModified: z.string().optional(),
  /** Of the address that was asked. The version says nothing about any other. */
  urlHash: z.string().optional(),
});

export type FeedVersion = z.infer<typeof feedVersionSchema>;

const TRAITS = ['guid', 'address', 'title', 'date'] as const;
type Trait = (typeof TRAITS)[number];
type Traits = Record<Trait, string | undefined>;

interface Described<Item> {
  item: Item;
  traits: Traits;
}

const KEYS = ['url', ...TRAITS] as const;
type Key = (typeof KEYS)[number];

/** For each key, the items that have each value. */
type Index<Item> = Record<Key, Map<string | undefined, Described<Item>[]>>;

interface Pair<Known> {
  listed: FeedItem;
  known: Known;
  score: number;
  agreeing: Trait[];
  haveGuids: boolean;
}

// Agreement on a value that several listed items have says little.
const SHARED_VALUE_WEIGHT = 0.25;
// A value that this many known items have suggests no candidates, which keeps a large feed from taking quadratic time.
const MAX_CANDIDATES = 50;
// A long folder name with a digit in it, such as a hash or the time of expiry.
const TOKEN_IN_PATH = /(?<=[^/]\/)(?=[^/]*\d)[^/]{10,}\//g;

/** Finds, for each listed item, the known item that it is. No known item is given out twice. */
export function* matchInSteps<Known extends FeedItem>(known: Known[], listed: FeedItem[]): Steps<Map<FeedItem, Known>> {
  const matches = new Map<FeedItem, Known>();
  const taken = new Set<Known>();
  const take = (pairs: Pair<Known>[]): void => {
    for (const pair of pairs) {
      if (matches.has(pair.listed) || taken.has(pair.known)) continue;
      matches.set(pair.listed, pair.known);
      taken.add(pair.known);
    }
  };
  const pairs = yield* candidatePairs(yield* mapInSteps(known, describe), yield* mapInSteps(listed, describe));
  yield* forEachChunk(
    pairs.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score),
    take,
  );

  const ties = pairs.filter((pair) => pair.score === 0 && !matches.has(pair.listed) && !taken.has(pair.known));
  take(ties.filter((pair) => isEdited(pair, listed.length)));
  // When most items keep only their titles and one more trait, the feed was generated anew. One such item is a new episode.
  const titled = ties.filter(({ agreeing }) => agreeing.includes('title'));
  if (titled.length > Math.max(listed.length / 2, 1)) take(titled);
  return matches;
}

/** Equal for items that a feed lists twice. */
export const fingerprintOf = ({ url, guid, title, publishedAt }: FeedItem): string =>
  JSON.stringify([url, guid, title, publishedAt]);

/** Whether two listings of one item differ only by a signature in its address. Any other change may be a real move. */
export function isSignedAnew(known: FeedItem, listed: FeedItem): boolean {
  const isAlike =
    known.title === listed.title && known.publishedAt === listed.publishedAt && known.bytes === listed.bytes;
  if (known.url === listed.url || !isAlike) return false;
  const { guid } = describe(known).traits;
  // Without a guid, the stored path is needed to know the item later, so only its query may go out of date.
  const unsigned = (url: string): string => url.replace(/\?.*/s, '').replace(TOKEN_IN_PATH, guid ? '' : '$&');
  return guid === describe(listed).traits.guid && unsigned(known.url) === unsigned(listed.url);
}

function describe<Item extends FeedItem>(item: Item): Described<Item> {
  const address = withoutSignature(item.url);
  // A guid that only repeats the address is no evidence of its own.
  const guid = item.guid !== undefined && withoutSignature(item.guid) === address ? undefined : item.guid;
  return { item, traits: { guid, address, title: item.title?.toLowerCase(), date: item.publishedAt?.toString() } };
}

const withoutSignature = (url: string): string => url.replace(/^https?:\/\/(?:[^/]*@)?|[?#].*/gi, '');

function* candidatePairs<Known extends FeedItem>(
  known: Described<Known>[],
  listed: Described<FeedItem>[],
): Steps<Pair<Known>[]> {
  const knownByValue = yield* indexByValue(known);
  const listedByValue = yield* indexByValue(listed);
  const isShared = (key: Key, value: string): boolean => (listedByValue[key].get(value)?.length ?? 0) > 1;
  const pairs: Pair<Known>[] = [];
  yield* mapInSteps(listed, (one) => {
    const groups = KEYS.map((key) => knownByValue[key].get(valueAt(one, key)) ?? []);
    for (const other of new Set(groups.filter((group) => group.length <= MAX_CANDIDATES).flat())) {
      const pair = compare(one, other, isShared);
      if (pair.score >= 0) pairs.push(pair);
    }
  });
  return pairs;
}

function* indexByValue<Item extends FeedItem>(items: Described<Item>[]): Steps<Index<Item>> {
  const index: Index<Item> = { url: new Map(), guid: new Map(), address: new Map(), title: new Map(), date: new Map() };
  yield* mapInSteps(items, (described) => {
    // An array that grows reserves room for many, so the values that only this item has share one that never does.
    const alone = [described];
    for (const key of KEYS) {
      const value = valueAt(described, key);
      if (value === undefined) continue;
      const group = index[key].get(value);
      if (!group) index[key].set(value, alone);
      else if (group.length === 1) index[key].set(value, [...group, described]);
      else group.push(described);
    }
  });
  return index;
}

const valueAt = ({ item, traits }: Described<FeedItem>, key: Key): string | undefined =>
  key === 'url' ? item.url : traits[key];

/** Each trait that both state counts for or against their being one item. */
function compare<Known extends FeedItem>(
  listed: Described<FeedItem>,
  known: Described<Known>,
  isShared: (key: Key, value: string) => boolean,
): Pair<Known> {
  const haveGuids = listed.traits.guid !== undefined && known.traits.guid !== undefined;
  const pair: Pair<Known> = { listed: listed.item, known: known.item, score: 0, agreeing: [], haveGuids };
  // Addresses such as download?id=7 differ only in their queries.
  const hasOwnUrl = listed.item.url === known.item.url && !isShared('url', listed.item.url);
  for (const trait of TRAITS) {
    const value = listed.traits[trait];
    if (value === undefined || known.traits[trait] === undefined) continue;
    const isTelling = !isShared(trait, value) || (trait === 'address' && hasOwnUrl);
    // Without guids, only the date tells apart the episodes of a show that keeps its title and its address.
    const weightAgainst = trait === 'date' && !haveGuids ? 2 : 1;
    if (value !== known.traits[trait]) pair.score -= weightAgainst;
    else if (!isTelling) pair.score += SHARED_VALUE_WEIGHT;
    else {
      pair.score += 1;
      pair.agreeing.push(trait);
    }
  }
  return pair;
}

/** For a pair with as many traits for as against: whether those that agree are what an edit or a move leaves alone. */
function isEdited({ listed, known, agreeing, haveGuids }: Pair<FeedItem>, listedCount: number): boolean {
  const agreeOn = (...traits: Trait[]): boolean => traits.every((trait) => agreeing.includes(trait));
  const isOtherFile = !!listed.bytes && !!known.bytes && listed.bytes !== known.bytes;
  if (agreeOn('guid', 'address')) return !isOtherFile;
  // A feed of one item cannot show whether its guid or its address changes with the episode.
  if (agreeOn('guid', 'title')) return listedCount > 1;
  if (agreeOn('address', 'title')) return listedCount > 1 && !haveGuids && !isOtherFile;
  return agreeOn('title', 'date') || agreeOn('guid', 'date');
}

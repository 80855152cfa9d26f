import { type FeedItem, feedItemSchema, isSignedAnew, matchInSteps } from '../../attempt/feed-item.ts';
import type { Entry } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { identify, normalize } from '../../links/identity.ts';
import { forEachChunk, mapInSteps, runAtOnce, type Steps } from '../../utils/async/steps.ts';
import type { FeedStore, KnownFeedItem } from './feed-store.ts';
import type { LinkToQueue } from './new-task.ts';

const FIELDS = feedItemSchema.keyof().options;

/**
 * Has each item of a feed compared by the address under which it was first listed, whatever its address is now.
 * Other entries, and items that name a video of a known site, pass unchanged.
 */
export const identifyFeedItems = (core: Pick<Core, 'feeds'>, feedUrl: string, entries: Entry[]): LinkToQueue[] =>
  runAtOnce(identifyInSteps(core, feedUrl, entries));

export function* identifyInSteps(
  { feeds }: Pick<Core, 'feeds'>,
  feedUrl: string,
  entries: Entry[],
): Steps<LinkToQueue[]> {
  const ofFeed = entries.filter(({ position }) => position.feedItem);
  const items = yield* mapInSteps(ofFeed, ({ url, position }) =>
    identify(url).videoId ? undefined : position.feedItem,
  );
  const listed = items.filter((item) => item !== undefined);
  if (listed.length === 0) return entries;

  const stored = yield* storeItems(feeds, identify(feedUrl).hash, listed);
  return yield* mapInSteps(entries, (entry) => {
    const { feedItem } = entry.position;
    const known = feedItem && stored.get(feedItem);
    if (!known) return entry;
    return {
      ...entry,
      knownAs: known.firstUrl,
      entryKey: known.reusesAddress ? `feed item ${known.id}` : undefined,
      isSignedAnew: isSignedAnew(known, feedItem),
      position: { ...entry.position, feedUrl },
    };
  });
}

/** Returns the stored item for each listed one. */
function* storeItems(feeds: FeedStore, feedHash: string, listed: FeedItem[]): Steps<Map<FeedItem, KnownFeedItem>> {
  let lastId = feeds.lastIdOf(feedHash);
  const known = yield* mapInSteps(feeds.itemsOf(feedHash), (item) => item);
  const stored = yield* matchInSteps(known, listed);
  const usedAddresses = new Set(yield* mapInSteps(known, ({ firstUrl }) => normalize(firstUrl)));
  const unknown = yield* mapInSteps(
    listed.filter((item) => !stored.has(item)),
    (item) => ({ item, address: normalize(item.url) }),
  );
  yield* forEachChunk(stored, (chunk) => {
    for (const [item, match] of chunk) if (hasChanged(match, item)) feeds.update(match.id, item);
  });
  let wasStoredMeanwhile = false;
  yield* forEachChunk(unknown, (chunk) => {
    wasStoredMeanwhile ||= feeds.lastIdOf(feedHash) !== lastId;
    if (wasStoredMeanwhile) return;
    for (const { item, address } of chunk) {
      stored.set(item, feeds.add(feedHash, item, usedAddresses.has(address)));
      usedAddresses.add(address);
    }
    lastId = feeds.lastIdOf(feedHash);
  });
  return wasStoredMeanwhile ? yield* storeItems(feeds, feedHash, listed) : stored;
}

const hasChanged = (known: FeedItem, listed: FeedItem): boolean =>
  FIELDS.some((field) => known[field] !== listed[field]) && !isSignedAnew(known, listed);

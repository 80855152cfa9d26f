import { matchFeedItems } from '../../attempt/feed-item.ts';
import type { Entry } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { identify, normalize } from '../../links/identity.ts';
import type { LinkToQueue } from './new-task.ts';

/**
 * Has each item of a feed compared by the address under which it was first listed, whatever its address is now.
 * Other entries, and items that name a video of a known site, pass unchanged.
 */
export function identifyFeedItems({ feeds }: Pick<Core, 'feeds'>, feedUrl: string, entries: Entry[]): LinkToQueue[] {
  const itemOf = ({ url, position: { feedItem } }: Entry) =>
    feedItem && !identify(url).videoId ? feedItem : undefined;
  const items = entries.map(itemOf);
  const listed = items.filter((item) => item !== undefined);
  if (listed.length === 0) return entries;

  const feedHash = identify(feedUrl).hash;
  const known = feeds.itemsOf(feedHash);
  const matches = matchFeedItems(known, listed);
  const usedAddresses = new Set(known.map(({ firstUrl }) => normalize(firstUrl)));
  return entries.map((entry, index) => {
    const item = items[index];
    if (!item) return entry;
    const match = matches.get(item);
    if (match) feeds.update(match.id, item);
    const { id, firstUrl, reusesAddress } = match ?? feeds.add(feedHash, item, usedAddresses.has(normalize(item.url)));
    usedAddresses.add(normalize(firstUrl));
    return {
      ...entry,
      knownAs: firstUrl,
      entryKey: reusesAddress ? `feed item ${id}` : undefined,
      position: { ...entry.position, feedUrl },
    };
  });
}

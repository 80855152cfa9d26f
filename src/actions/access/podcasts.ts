import { webAddress } from '../../access/address.ts';
import type { Core } from '../../core.ts';
import type { Item } from '../../library/item.ts';
import { requireSubscription } from '../../subscriptions/require-subscription.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';

export const MAX_FEED_ITEMS = 1000;

/** A subscription's id, or `audio` for the audio that was sent by hand. */
export type FeedId = number | 'audio';

export interface Podcast {
  /** Undefined for the audio that was sent by hand. */
  subscription: Subscription | undefined;
}

/** The same address every time, until it is revoked. */
export function feedAddress(core: Core, id: FeedId, base = webAddress(core)): { url: string } {
  return { url: `${base}/feeds/${core.podcasts.secretOf(subscriptionIdOf(core, id))}/feed.xml` };
}

/** The old address stops working at once. Returns the new one. */
export function revokeFeed(core: Core, id: FeedId, base?: string): { url: string } {
  core.podcasts.revoke(subscriptionIdOf(core, id));
  return feedAddress(core, id, base);
}

export function openPodcast(core: Core, secret: string): Podcast | undefined {
  const feed = core.podcasts.find(secret);
  if (!feed) return undefined;
  return { subscription: feed.subscriptionId === null ? undefined : requireSubscription(core, feed.subscriptionId) };
}

/** Newest first. */
export function podcastItems(core: Core, { subscription }: Podcast, limit = MAX_FEED_ITEMS): Item[] {
  const items = core.podcasts.itemIds(subscription?.id ?? null, limit).flatMap((id) => core.items.get(id) ?? []);
  return items.filter(({ remote }) => !remote);
}

/** Undefined for an item that does not belong to this feed. */
export function podcastItem(core: Core, { subscription }: Podcast, id: number): Item | undefined {
  const [nearest] = core.podcasts.itemIds(subscription?.id ?? null, 1, id);
  const item = nearest === id ? core.items.get(id) : undefined;
  return item?.remote ? undefined : item;
}

const subscriptionIdOf = (core: Core, id: FeedId): number | null =>
  id === 'audio' ? null : requireSubscription(core, id).id;

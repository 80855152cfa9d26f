import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { Item } from '../../library/item.ts';
import { requireSubscription } from '../../subscriptions/require-subscription.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { pageAddress } from './sessions.ts';

export const MAX_FEED_ITEMS = 1000;

/** A subscription's id, or `audio` for the audio that was sent by hand. */
export type FeedId = number | 'audio';

export interface Podcast {
  /** Undefined for the audio that was sent by hand. */
  subscription: Subscription | undefined;
}

/** The same address every time, until it is revoked. */
export function feedAddress(handle: CoreHandle, id: FeedId, base = pageAddress(handle)): { url: string } {
  const core = coreOf(handle);
  return { url: `${base}/feeds/${core.podcasts.secretOf(subscriptionIdOf(core, id))}/feed.xml` };
}

/** The old address stops working at once. Returns the new one. */
export function revokeFeed(handle: CoreHandle, id: FeedId, base?: string): { url: string } {
  const core = coreOf(handle);
  core.podcasts.revoke(subscriptionIdOf(core, id));
  return feedAddress(core, id, base);
}

export function openPodcast(handle: CoreHandle, secret: string): Podcast | undefined {
  const core = coreOf(handle);
  const feed = core.podcasts.find(secret);
  if (!feed) return undefined;
  return { subscription: feed.subscriptionId === null ? undefined : requireSubscription(core, feed.subscriptionId) };
}

/** Newest first. */
export function podcastItems(handle: CoreHandle, { subscription }: Podcast, limit = MAX_FEED_ITEMS): Item[] {
  const core = coreOf(handle);
  const items = core.podcasts.itemIds(subscription?.id ?? null, limit).flatMap((id) => core.items.get(id) ?? []);
  return items.filter(({ remote }) => !remote);
}

/** Undefined for an item that does not belong to this feed. */
export function podcastItem(handle: CoreHandle, { subscription }: Podcast, id: number): Item | undefined {
  const core = coreOf(handle);
  const [nearest] = core.podcasts.itemIds(subscription?.id ?? null, 1, id);
  const item = nearest === id ? core.items.get(id) : undefined;
  return item?.remote ? undefined : item;
}

const subscriptionIdOf = (core: Core, id: FeedId): number | null =>
  id === 'audio' ? null : requireSubscription(core, id).id;

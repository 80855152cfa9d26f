import type { Core } from '../../core.ts';
import { identify } from '../../links/identity.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import { forEachChunk, mapInSteps, pauseAfter, type Steps } from '../../utils/async/steps.ts';
import { DAY } from '../../utils/time/spans.ts';
import { listNameOf, listsNewestFirst, newestFirst } from '../checks/listing-order.ts';
import type { Subscription } from '../subscription.ts';
import type { KnownKeys, ListedEntry } from './entry-store.ts';
import { keyOf, recognizeById, siteIdOf } from './recognize.ts';

/** The link of a stored entry as the latest listing gave it, where that has a newer signature than the stored one. */
export type SignedLinks = (key: string) => LinkToQueue | undefined;

/** Remembers a listing's entries. Only a whole listing shows which entries have left the collection. */
export function* recordListing(
  core: Core,
  subscription: Subscription,
  links: LinkToQueue[],
  isWhole: boolean,
): Steps<SignedLinks> {
  const { entries } = core.subscriptions;
  const { id, url } = subscription;
  const now = core.clock();
  const known = yield* entries.keys(id);
  const listed = yield* withStoredKeys(core, id, links, known);
  yield* pauseAfter(listed.size);
  const ranks = new Map<LinkToQueue, number>();
  yield* mapInSteps(newestFirst(url, [...listed.values()]), (link) => ranks.set(link, ranks.size));
  const released = new Map(yield* mapInSteps(entries.releasedKeys(id), (row) => [decodeGuid(row.key), row] as const));
  const isInOrder = listsNewestFirst(url);
  // Once a day, so that an entry which an edit queues later does not start from a signature that lapsed long ago.
  const storesSignatures = isFirstCheckOfDay(subscription, now);
  const takenOver: string[] = [];
  let checkNumber: number | undefined;

  const add = (entry: ListedEntry, link: LinkToQueue): void => {
    const earlier = released.size > 0 ? releasedKeysOf(link).flatMap((name) => released.get(name) ?? []) : [];
    takenOver.push(...earlier.map((row) => row.key));
    const wasQueued = earlier.some((row) => row.queued);
    const isOld = earlier.length > 0 || wasThereBefore(subscription, entry, now);
    checkNumber ??= entries.lastCheckNumber(id) + 1;
    const place = { checkNumber, rank: ranks.get(link) ?? 0, list: isInOrder ? listNameOf(link) : null };
    entries.add(id, { ...entry, ...place, isOld, seenAt: now, state: wasQueued ? 'done' : 'open' });
  };
  yield* forEachChunk(listed, (chunk) => {
    for (const [key, link] of chunk) {
      const entry = toListedEntry(key, link);
      if (known.has(key)) entries.refresh(id, storesSignatures ? { ...entry, isSignedAnew: false } : entry);
      else add(entry, link);
      if (link.siteId && link.siteId !== known.get(key)) entries.setSiteId(id, key, link.siteId);
    }
  });
  yield* forEachChunk(takenOver, (keys) => entries.removeReleasedKeys(id, keys));
  const missing = isWhole ? [...known.keys()].filter((key) => !listed.has(key)) : [];
  yield* forEachChunk(missing, (keys) => entries.markUnlisted(id, keys));
  return (key) => {
    const link = listed.get(key);
    return link?.isSignedAnew ? toListedEntry(key, link).link : undefined;
  };
}

/** The listed entries by their keys. One whose address has changed gets the key that it is stored under. */
function* withStoredKeys(
  { subscriptions }: Core,
  id: number,
  links: LinkToQueue[],
  known: KnownKeys,
): Steps<Map<string, LinkToQueue>> {
  const listed = new Map<string, LinkToQueue>();
  yield* mapInSteps(links, (link) => listed.set(keyOf(link), { ...link, siteId: siteIdOf(link) }));
  const unknown: LinkToQueue[] = [];
  yield* mapInSteps(listed, ([key, link]) => link.siteId && !known.has(key) && unknown.push(link));
  if (unknown.length === 0) return listed;

  const unlistedKeys = [...known.keys()].filter((key) => !listed.has(key));
  if (unlistedKeys.length === 0) return listed;
  const unlisted = yield* mapInSteps(unlistedKeys, (key) => subscriptions.entries.known(id, key));
  const isFirstWithIds = [...known.values()].every((siteId) => siteId === null);
  const recognized = yield* recognizeById({ listed: [...listed.values()], unknown, unlisted, isFirstWithIds });
  const byStoredKey = new Map<string, LinkToQueue>();
  yield* mapInSteps(listed, ([key, link]) => {
    const entry = recognized.get(link);
    // With the earlier address, a retry finds the entry's failed task, and what that has in staging.
    byStoredKey.set(entry?.key ?? key, entry ? { ...link, knownAs: entry.knownAs ?? entry.url } : link);
  });
  return byStoredKey;
}

function toListedEntry(key: string, { facts, siteId: _, isSignedAnew, ...link }: LinkToQueue): ListedEntry {
  return { key, link, isSignedAnew, facts: { title: link.title, ...facts } };
}

/** Days are counted from subscribing, which spreads the writes of many subscriptions. */
function isFirstCheckOfDay({ checkedAt, createdAt }: Subscription, now: number): boolean {
  const dayOf = (time: number): number => Math.floor((time - (createdAt ?? 0)) / DAY);
  return checkedAt === null || dayOf(checkedAt) !== dayOf(now);
}

/** The first check may come long after subscribing, as it does after an import. */
function wasThereBefore({ checkedAt, createdAt }: Subscription, { facts }: ListedEntry, now: number): boolean {
  const publishedAt = facts.publishedAt ?? -Infinity;
  const cameSince = createdAt !== null && publishedAt > createdAt && publishedAt <= now;
  return checkedAt === null && !cameSince;
}

/** Release 1.0.0 knew an entry by its guid, else by its video id, else by its address. */
function releasedKeysOf({ url, entryKey = '', guid, position, knownAs }: LinkToQueue): string[] {
  const { videoId, hash } = identify(url);
  const part = knownAs ? '' : entryKey;
  const feedGuid = position?.feedItem?.guid ?? (guid && decodeGuid(guid));
  return [feedGuid, videoId && `${videoId} ${part}`, `${hash} ${part}`].flatMap((key) => (key ? key.trim() : []));
}

/** Release 1.0.0 stored a guid with JSON's escapes and with the white space around it. */
function decodeGuid(key: string): string {
  try {
    return String(JSON.parse(`"${key}"`)).trim();
  } catch {
    return key.trim();
  }
}

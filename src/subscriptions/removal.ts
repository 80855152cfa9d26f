import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';
import { identify } from '../links/identity.ts';
import type { Steps } from '../utils/async/steps.ts';

const ROWS_AT_A_TIME = 1000;

/** Ends the subscription in the first step, and then deletes its rows. Its items and its tasks stay. */
export function* removeInSteps(core: Core, id: number): Steps {
  core.subscriptions.markRemoved(id);
  while (!deleteRemovedRows(core)) yield;
}

/** Deletes some rows of the subscriptions that have ended. True when none is left. */
export function deleteRemovedRows(core: Core): boolean {
  const { db, subscriptions, batches } = core;
  const removed = subscriptions.firstMarkedRemoved();
  if (!removed) return true;
  return db.transaction(() => {
    const { id, url } = removed;
    const entries = subscriptions.entries.removeSome(id, ROWS_AT_A_TIME);
    const areBatchesGone = batches.pruneOfSubscription(id, ROWS_AT_A_TIME);
    if (entries >= ROWS_AT_A_TIME || !areBatchesGone || !deleteFeedItems(core, id, url)) return false;
    subscriptions.remove(id);
    return !subscriptions.firstMarkedRemoved();
  });
}

/** Deletes some of the feed's items. Those that tasks and items are known by stay. True when all have been looked at. */
function deleteFeedItems({ subscriptions, queries, feeds, state }: Core, id: number, url: string): boolean {
  const identity = identify(url);
  // A feed that was also sent as a link needs its items, to know them when it is sent again.
  const isFeedInUse = subscriptions.isFollowed(identity.hash) || queries.withLink(identity).length > 0;
  const key = stateKey<number>(`removal ${id}`);
  const next = isFeedInUse ? undefined : feeds.removeUnused(identity.hash, state.get(key), ROWS_AT_A_TIME);
  state.set(key, next);
  return next === undefined;
}

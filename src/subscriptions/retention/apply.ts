import type { Core } from '../../core.ts';
import { stateKey } from '../../database/state.ts';
import { type ItemTotal, sizeOf } from '../../library/item-files.ts';
import { isDiskInSight, isVersion, versionOf, whyDiskIsAway } from '../../library/library-disk.ts';
import { moveToTrash } from '../../library/trash/move-to-trash.ts';
import { unlessUserError } from '../../utils/errors.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { Place } from './limits.ts';
import { type ExpiredItem, mayExpire, RetentionPlan, subscriptionsKeeping } from './plan.ts';

/** Makes the service apply retention soon. The triggers in 0009-library.sql set it too. */
export const RETENTION_DUE = stateKey<true>('retention due');

export const NEEDS_SHARED_DISK =
  'The workers keep their files on disks that this machine does not see. Mount one DOWNLOAD_DIR at the same path on every machine.';

/** What applying one subscription's limits came to. The total is of the items that left the library. */
export interface Applied extends ItemTotal {
  /** Why some items beyond the limits stay. */
  problem?: string;
  /** Whether another look may find them deletable, although nothing has changed in the database. */
  mayPass: boolean;
}

export const waitsForYes = ({ subscriptions }: Core, { limits }: ExpiredItem): boolean =>
  [...limits.keys()].some((id) => subscriptions.get(id)?.limitWait);

/** Whether a chat or AFTER_DOWNLOAD has yet to get the item, for which it waits up to a day. */
export const isAwaited = ({ items }: Core, { item }: ExpiredItem, now: number): boolean =>
  now - item.finishedAt < DAY && items.requests.isAwaited(item.id);

/** Moves what one subscription's limits no longer cover to the trash. `now` is a time that has been checked for a jump. */
export async function applyLimits(core: Core, id: number, now: number, signal?: AbortSignal): Promise<Applied> {
  const applied: Applied = { count: 0, bytes: 0, mayPass: false };
  const noteFault = (error: unknown): void => {
    applied.problem ??= unlessUserError(error).message;
    applied.mayPass = true;
  };
  const plan = new RetentionPlan(core, { now, isOnDisk: (place) => isOnDisk(core, place) });
  for (const expired of (await plan.expiredItemsOf(id).catch(noteFault)) ?? []) {
    if (signal?.aborted) break;
    if (!isAwaited(core, expired, now)) await remove(core, expired, applied).catch(noteFault);
  }
  if (applied.count > 0) core.changes.notifyAll();
  return applied;
}

async function remove(core: Core, expired: ExpiredItem, applied: Applied): Promise<void> {
  const { item } = expired;
  const mainPath = item.files[0]?.path ?? '';
  if (item.remote) {
    applied.problem ??= NEEDS_SHARED_DISK;
    applied.mayPass = true;
    return;
  }
  const found = await Promise.all(item.files.map(versionOf));
  if (found[0] === 'changed') {
    applied.problem ??= `${mainPath} has been changed since its download, and autodl deletes only the files that it made. Remove that file yourself, or pin #${item.id}.`;
    return;
  }
  // An item whose files the user has deleted is forgotten, but not one whose disk may come back.
  if (found[0] === 'missing' && !(await isDiskInSight(core, mainPath))) return;
  const files = found.filter(isVersion);
  const departed = await moveToTrash(core, {
    item,
    files,
    reason: 'retention',
    taskWarning: `The limit of subscription ${item.subscriptionId} has deleted its files.`,
    stillHolds: () => stillHolds(core, expired),
  });
  if (departed === 'stayed' || files.length === 0) return;
  applied.count++;
  applied.bytes += sizeOf(files);
}

/** Somebody may have pinned the item, sent its link or changed a limit while the disk was being asked. */
function stillHolds(core: Core, expired: ExpiredItem): boolean {
  const { successors, limits } = expired;
  const item = core.items.get(expired.item.id);
  if (!item || !mayExpire(core, item) || whyDiskIsAway(core) || waitsForYes(core, expired)) return false;
  const hasSameLimits = (subscriptionId: number): boolean => {
    const [now, applied] = [core.subscriptions.get(subscriptionId)?.choices, limits.get(subscriptionId)];
    return !!applied && now?.keep === applied.keep && now.keepDays === applied.keepDays;
  };
  return [...subscriptionsKeeping(core, item)].every(hasSameLimits) && core.items.areAllThere(successors);
}

/** An item on a worker's own disk cannot be looked at, and is taken to be there. */
async function isOnDisk({ items }: Core, { itemIds }: Place): Promise<boolean> {
  for (const item of itemIds.flatMap((id) => items.get(id) ?? [])) {
    const [main] = item.files;
    if (item.remote || (main && (await versionOf(main)) !== 'missing')) return true;
  }
  return false;
}

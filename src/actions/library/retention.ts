import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { stagingRoot } from '../../download/files/staging.ts';
import type { Item } from '../../library/item.ts';
import type { ItemTotal } from '../../library/item-files.ts';
import { whyDiskIsAway } from '../../library/library-disk.ts';
import { requireSubscription } from '../../subscriptions/require-subscription.ts';
import { applyLimits, NEEDS_SHARED_DISK, RETENTION_DUE } from '../../subscriptions/retention/apply.ts';
import { hasLimit, type Limits } from '../../subscriptions/retention/limits.ts';
import { RetentionPlan } from '../../subscriptions/retention/plan.ts';
import { totalOf } from '../../subscriptions/retention/preview.ts';
import { Retention } from '../../subscriptions/retention/retention.ts';
import { checkedTime } from '../../subscriptions/retention/waits.ts';
import { statWithin } from '../../utils/disk/disk.ts';
import { UserError } from '../../utils/errors.ts';

export type { ItemTotal };

export interface Pruned extends ItemTotal {
  /** Why some items beyond the limits stay. */
  problem?: string;
}

/** Applies every limit that does not wait, as the service does by itself. */
export const applyRetention = (handle: CoreHandle): Promise<ItemTotal> => new Retention(coreOf(handle)).pass();

/** What `pruneSubscription` would delete. */
export async function previewPrune(handle: CoreHandle, id: number): Promise<ItemTotal> {
  const core = coreOf(handle);
  const { choices } = requireSubscription(core, id);
  if (!hasLimit(choices))
    throw new UserError(`Subscription ${id} has no limit, so there is nothing to prune.`, 'refused');
  return totalOf(await new RetentionPlan(core, { now: core.clock() }).expiredItemsOf(id));
}

/** An admin's yes: applies a subscription's limits now, and lets them go on by themselves. */
export async function pruneSubscription(handle: CoreHandle, id: number): Promise<Pruned> {
  const core = coreOf(handle);
  requireSubscription(core, id);
  const whyAway = whyDiskIsAway(core);
  if (whyAway) throw new UserError(`Nothing was deleted, because ${whyAway}.`, 'refused');
  const now = agreeToLimits(core, id);
  const { count, bytes, problem } = await applyLimits(core, id, now);
  return { count, bytes, problem };
}

/** Ends the wait of a subscription's limits, also one for a jump that nobody has noticed yet. Returns the time. */
export function agreeToLimits(core: Core, id: number): number {
  return core.db.durably(() => {
    const now = checkedTime(core);
    core.subscriptions.limits.endWait(id);
    core.state.set(RETENTION_DUE, true);
    return now;
  });
}

/** Throws for a limit that cannot work, because this machine does not see the workers' disks. */
export async function requireSharedDisk(core: Core, limits: Limits): Promise<void> {
  refuseUnworkableRetention(core, limits);
  if (hasLimit(limits) && (await seesNoWorkersDisk(core))) throw refusal();
}

/** Throws for a limit when the latest download went to a disk that this machine does not see. */
export function refuseUnworkableRetention({ config, items }: Core, limits: Limits): void {
  const [latest] = items.search({ words: [], limit: 1 });
  if (hasLimit(limits) && config.REDIS_URL && latest?.remote) throw refusal();
}

const refusal = (): UserError => new UserError(`No limit can be set. ${NEEDS_SHARED_DISK}`, 'refused');

async function seesNoWorkersDisk({ config }: Core): Promise<boolean> {
  if (!config.REDIS_URL) return false;
  // Each worker makes the staging folder when it starts, so it shows whether this machine sees a worker's disk.
  if (await statWithin(stagingRoot(config.DOWNLOAD_DIR))) return false;
  const { fetchWorkers } = await import('../../fleet/roster.ts');
  const workers = await fetchWorkers(config.REDIS_URL, config.FLEET_LEASE_SECONDS).catch(() => []);
  return workers.length > 0;
}

/** Whether the limits let this item go, as they may once its pin is off. */
export async function isBeyondLimit(handle: CoreHandle, { id, pinned, subscriptionId }: Item): Promise<boolean> {
  if (pinned || subscriptionId === null) return false;
  const expired = await new RetentionPlan(coreOf(handle), { now: handle.clock() }).expiredItemsOf(subscriptionId);
  return expired.some(({ item }) => item.id === id);
}

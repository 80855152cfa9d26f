import { shorterSide } from '../../attempt/upgrade.ts';
import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { paged } from '../../database/paged.ts';
import type { Item } from '../../library/item.ts';
import { whyDiskIsAway } from '../../library/library-disk.ts';
import { checkTrash } from '../../library/trash/upkeep.ts';
import { whyNotUpgradable } from '../../library/upgrades/obstacles.ts';
import { modeFromWords } from '../../links/mode.ts';
import type { BatchRef } from '../../queue/tasks/batch.ts';
import { PRIORITY } from '../../queue/tasks/task.ts';
import { queueUpgrade, upgradeMode } from '../../queue/upgrades/queue-upgrade.ts';
import { requireSubscription } from '../../subscriptions/require-subscription.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { inChunks } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';
import { requireItem } from './items.ts';
import { withPicture } from './pictures.ts';

export interface UpgradeRequest {
  ids?: number[];
  subscription?: number;
  /** The cap, where 0 is the best. Without it, each item has that of its subscription, or else its own. */
  quality?: number;
}

/** An item for which no task is queued. */
export interface LeftOut {
  id: number;
  reason: string;
  /** It has the quality that was asked for. */
  isGoodEnough: boolean;
}

export interface UpgradePlan {
  wanted: { item: Item; mode: string }[];
  leftOut: LeftOut[];
}

/** Finds the items that could be better. It queues nothing, and throws for an id that is unknown. */
export async function planUpgrades(handle: CoreHandle, request: UpgradeRequest): Promise<UpgradePlan> {
  const core = coreOf(handle);
  const { ids = [], subscription: subscriptionId } = request;
  if (ids.length > 0 === (subscriptionId !== undefined))
    throw new UserError('Name either the items to upgrade, or one subscription.');
  const subscription = subscriptionId === undefined ? undefined : requireSubscription(core, subscriptionId);
  const whyAway = whyDiskIsAway(core);
  if (whyAway) throw new UserError(`Nothing can be upgraded, because ${whyAway}.`, 'refused');
  // An upgrade that was killed may have files on their way.
  if (core.items.trash.unfinished().length > 0) await checkTrash(core);

  const plan: UpgradePlan = { wanted: [], leftOut: [] };
  const items = subscription ? itemsOf(core, subscription) : namedItems(core, ids);
  for await (const chunk of inChunks(items))
    for (const item of chunk) await addToPlan(core, plan, item, request.quality ?? usualQuality(core, item));
  return plan;
}

/** Queues a task for each item of the plan. `openBatch` is called in the first transaction, if there is any. */
export async function queueUpgrades(
  handle: CoreHandle,
  { wanted }: UpgradePlan,
  openBatch: () => BatchRef,
): Promise<void> {
  const core = coreOf(handle);
  const usual = wanted.length === 1 ? PRIORITY.alone : PRIORITY.list;
  let batch: BatchRef | undefined;
  for await (const chunk of inChunks(wanted)) {
    core.db.durably(() => {
      batch ??= openBatch();
      const priority = batch.source === 'terminal' ? PRIORITY.terminal : usual;
      const stillThere = chunk.filter(({ item }) => core.items.areAllThere([item.id]));
      const ids = stillThere.map(({ item, mode }) => queueUpgrade(core, item, mode, priority));
      core.batches.join(batch.id, 'own', ids);
      core.batches.amendReceipt(batch.id, (receipt) => ({ ...receipt, queued: receipt.queued + ids.length }));
    });
    core.changes.notifyAll();
  }
}

/** Two ids can stand for one item. */
const namedItems = (core: Core, ids: number[]): Iterable<Item> =>
  new Map(ids.map((id) => requireItem(core, id)).map((item) => [item.id, item])).values();

const itemsOf = ({ items }: Core, { id }: Subscription): Iterable<Item> =>
  paged<Item>((last, limit) => items.search({ words: [], subscriptionId: id, before: last?.id, limit }));

/** The subscription's quality may have been raised since, and so may the item's by an earlier upgrade. */
function usualQuality({ subscriptions, config }: Core, item: Item): number | undefined {
  const own = modeFromWords(item.mode).quality;
  const subscription = item.subscriptionId === null ? undefined : subscriptions.get(item.subscriptionId);
  if (!subscription) return own;
  const followed = modeFromWords(subscription.mode).quality;
  return capOf(followed, config) > capOf(own, config) ? followed : own;
}

const capOf = (quality: number | undefined, config: Core['config']): number =>
  (quality ?? config.MAX_VIDEO_QUALITY) || Infinity;

async function addToPlan(core: Core, plan: UpgradePlan, item: Item, quality: number | undefined): Promise<void> {
  const leaveOut = (reason: string, isGoodEnough = false): void =>
    void plan.leftOut.push({ id: item.id, reason, isGoodEnough });
  const obstacle = whyNotUpgradable(core, item);
  if (obstacle) return leaveOut(obstacle);
  const { picture } = await withPicture(item);
  if (!picture) return leaveOut('It has no picture.');
  const cap = capOf(quality, core.config);
  if (shorterSide(picture) >= cap) return leaveOut(`It has ${shorterSide(picture)}p, and the cap is ${cap}p.`, true);
  if (!item.picture) core.items.upgrades.setPicture(item.id, picture);
  plan.wanted.push({ item, mode: upgradeMode(item, quality) });
}

import type { Core } from '../../core.ts';
import type { Item } from '../../library/item.ts';
import { inChunks, runSteps } from '../../utils/async/steps.ts';
import { type Expired, findExpired, hasLimit, type Limits, type Place } from './limits.ts';

/** An item that is beyond the limits of every subscription that has asked for it. */
export interface ExpiredItem {
  item: Item;
  successors: number[];
  /** The limits that were applied, by the id of their subscription. */
  limits: Map<number, Limits>;
}

export interface Assumptions {
  now: number;
  /** Without it, the plan asks no disk, and finds the most that could go. */
  isOnDisk?(place: Place): Promise<boolean>;
  /** One subscription as an edit would leave it, with the entries that it would then fetch. */
  edited?: { id: number; limits: Limits; arriving: Place[] };
}

/** Works out what the limits let go. It changes nothing, and serves one pass, since it remembers what it has found. */
export class RetentionPlan {
  private readonly expired = new Map<number, { limits: Limits; byItem: Map<number, Expired> }>();

  constructor(
    private readonly core: Core,
    private readonly assumptions: Assumptions,
  ) {}

  /** Of the items that this subscription has asked for, whoever fetched them. Oldest first. */
  async expiredItemsOf(subscriptionId: number): Promise<ExpiredItem[]> {
    const found: ExpiredItem[] = [];
    for await (const chunk of inChunks((await this.expiredFor(subscriptionId)).byItem)) {
      for (const [id, { place }] of chunk) {
        const item = place.isProtected ? undefined : this.core.items.get(id);
        const expired = item && mayExpire(this.core, item) ? await this.ifExpiredForAll(item) : undefined;
        if (expired) found.push(expired);
      }
    }
    return found;
  }

  private async ifExpiredForAll(item: Item): Promise<ExpiredItem | undefined> {
    const found: ExpiredItem = { item, successors: [], limits: new Map() };
    for (const id of subscriptionsKeeping(this.core, item)) {
      const { limits, byItem } = await this.expiredFor(id);
      const expired = byItem.get(item.id);
      if (!expired) return undefined;
      found.limits.set(id, limits);
      // Many items share one list of successors, which can be long.
      found.successors = found.successors.length > 0 ? found.successors.concat(expired.successors) : expired.successors;
    }
    return found;
  }

  private async expiredFor(id: number): Promise<{ limits: Limits; byItem: Map<number, Expired> }> {
    const known = this.expired.get(id);
    if (known) return known;
    const { subscriptions } = this.core;
    const { now, isOnDisk = async () => true } = this.assumptions;
    const edited = this.assumptions.edited?.id === id ? this.assumptions.edited : undefined;
    const limits = edited?.limits ?? subscriptions.get(id)?.choices ?? { keep: null, keepDays: null };
    const places = hasLimit(limits)
      ? (await runSteps(subscriptions.limits.placesOf(id))).concat(edited?.arriving ?? [])
      : [];
    const expired = await findExpired(places, limits, now, isOnDisk);
    const byItem = new Map(expired.flatMap((one) => one.place.itemIds.map((itemId) => [itemId, one] as const)));
    this.expired.set(id, { limits, byItem });
    return { limits, byItem };
  }
}

/** Whether limits apply to the item at all. */
export function mayExpire({ items }: Core, item: Item): boolean {
  const isProtected = item.pinned || items.requests.isWantedByUser(item.id) || items.sharingMainFile(item).length > 0;
  return item.subscriptionId !== null && !isProtected;
}

/** The one that fetched the item is among them even after it has ended, and then keeps it for good. */
export const subscriptionsKeeping = ({ items }: Core, { id, subscriptionId }: Item): Set<number> =>
  new Set([subscriptionId ?? 0, ...items.requests.subscriptionsWanting(id)]);

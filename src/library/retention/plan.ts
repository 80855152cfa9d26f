import type { Core } from '../../core.ts';
import type { Subscription } from '../../subscriptions/subscription.ts';
import { type FileVersion, isVersion, versionOf } from '../file-versions.ts';
import type { Item } from '../item.ts';
import { type Expired, findExpired, hasLimit, type Limits } from './limits.ts';

/** An item that retention is to delete. */
export interface Deletion {
  item: Item;
  /** Those of its files that are still as autodl made them. */
  files: FileVersion[];
  successors: number[];
  /** The limits that were applied: those of each subscription that has asked for the item, by its id. */
  limits: Map<number, Limits>;
}

/** Works out what retention deletes. It changes nothing, and serves one pass, since it remembers what it has found. */
export class RetentionPlan {
  private readonly limits: Map<number, Limits>;
  private readonly expired = new Map<number, Map<number, Expired>>();

  constructor(
    private readonly core: Core,
    subscriptions: (Pick<Subscription, 'id'> & { choices: Limits })[],
  ) {
    this.limits = new Map(subscriptions.map(({ id, choices }) => [id, choices]));
  }

  /** Oldest first. */
  async *deletionsOf(subscriptionId: number): AsyncGenerator<Deletion> {
    for (const id of (await this.expiredFor(subscriptionId)).keys()) {
      const item = this.core.items.get(id);
      const deletion = item && mayExpire(this.core, item, subscriptionId) ? await this.deletionOf(item) : undefined;
      if (deletion) yield deletion;
    }
  }

  private async deletionOf(item: Item): Promise<Deletion | undefined> {
    const limits = new Map<number, Limits>();
    let successors: number[] = [];
    for (const id of this.core.items.requests.subscriptionsWanting(item.id)) {
      const expired = (await this.expiredFor(id)).get(item.id);
      const applied = this.limits.get(id);
      if (!expired || !applied) return undefined;
      limits.set(id, applied);
      successors = successors.concat(expired.successors);
    }
    const found = await Promise.all(item.files.map(versionOf));
    const files = found.filter(isVersion);
    // With no file in sight, its disk may be unmounted, so the item is kept for when they are back.
    if (found[0] === 'changed' || files.length === 0) return undefined;
    return { item, files, successors, limits };
  }

  private async expiredFor(subscriptionId: number): Promise<Map<number, Expired>> {
    const known = this.expired.get(subscriptionId);
    if (known) return known;
    const { core } = this;
    const limits = this.limits.get(subscriptionId);
    const found =
      limits && hasLimit(limits)
        ? await findExpired(core.items.requests.itemsOf(subscriptionId), limits, core.clock(), (id) =>
            isInPlace(core, id),
          )
        : [];
    const byId = new Map(found.map((expired) => [expired.id, expired]));
    this.expired.set(subscriptionId, byId);
    return byId;
  }
}

/** Whether this subscription's limits apply to the item at all. */
export function mayExpire({ items }: Core, item: Item, subscriptionId: number): boolean {
  const isProtected = item.pinned || items.requests.isWantedByUser(item.id) || items.sharingMainFile(item).length > 0;
  return item.subscriptionId === subscriptionId && !item.remote && !isProtected;
}

async function isInPlace({ items }: Core, id: number): Promise<boolean> {
  const [main] = items.filesOf(id) ?? [];
  return !!main && (await versionOf(main)) !== 'missing';
}

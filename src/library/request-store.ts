import type { Database } from '../database/database.ts';

const USER = 0;

interface RequestedTask {
  id: number;
  duplicateOf: number | null;
  subscriptionId: number | null;
}

export interface ItemRequest {
  subscriptionId: number;
  entryTaskId: number;
}

/** Who has asked for each item. The triggers on `item_requests` record what is found out after a link was queued. */
export class RequestStore {
  constructor(private readonly db: Database) {}

  /** Records that a subscription, or else the user, has sent a link that this task or its item already stands for. */
  addDuplicate(task: RequestedTask, subscriptionId: number | undefined): void {
    // No limit applies to what the user alone has asked for, and a long list that is sent twice should cost no writes.
    if (subscriptionId === undefined && task.subscriptionId === null) return;
    const sql = 'INSERT OR IGNORE INTO item_requests VALUES (?, ?, ?)';
    this.db.run(sql, task.duplicateOf ?? task.id, subscriptionId ?? USER, task.id);
  }

  /** Whether the user has asked for a task or an item of a subscription. */
  isWantedByUser(id: number): boolean {
    return !!this.db.get('SELECT 1 FROM item_requests WHERE item_id = ? AND subscription_id = ?', id, USER);
  }

  /** Whether a chat or AFTER_DOWNLOAD has yet to get the item's file. */
  isAwaited(itemId: number): boolean {
    const sql = `SELECT 1 FROM deliveries WHERE item_id = @itemId AND paused IS NULL UNION ALL
      SELECT 1 FROM announcements WHERE recipient = 'program' AND CAST(payload ->> '$.env.AUTODL_ID' AS INTEGER) = @itemId`;
    return !!this.db.get(sql, { itemId });
  }

  subscriptionsWanting(itemId: number): number[] {
    const sql = 'SELECT subscription_id AS id FROM item_requests WHERE item_id = ? AND subscription_id <> ?';
    return this.db.all<{ id: number }>(sql, itemId, USER).map(({ id }) => id);
  }

  /** For a download that takes the place of an earlier one of the same link. */
  copy(fromId: number, toId: number): void {
    const sql = `INSERT OR IGNORE INTO item_requests SELECT ?, subscription_id, entry_task_id FROM item_requests WHERE item_id = ?`;
    this.db.run(sql, toId, fromId);
  }

  allFor(itemId: number): ItemRequest[] {
    const sql = `SELECT subscription_id AS subscriptionId, entry_task_id AS entryTaskId FROM item_requests WHERE item_id = ?`;
    return this.db.all(sql, itemId);
  }

  /** For an item that is back from the trash. The request of a subscription that has ended becomes the user's. */
  replaceAll(itemId: number, requests: ItemRequest[]): void {
    this.db.run('DELETE FROM item_requests WHERE item_id = ?', itemId);
    const sql = `INSERT OR IGNORE INTO item_requests VALUES (?, coalesce((SELECT id FROM subscriptions WHERE id = ?), ?), ?)`;
    for (const { subscriptionId, entryTaskId } of requests) this.db.run(sql, itemId, subscriptionId, USER, entryTaskId);
  }
}

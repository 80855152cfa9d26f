import type { Database } from '../../database/database.ts';
import type { Task } from '../../queue/tasks/task.ts';
import type { RequestedItem } from './limits.ts';

const USER = 0;

type Row = Omit<RequestedItem, 'isBacklog'> & { isBacklog: number };

/** Who has asked for each item. The triggers on `item_requests` record what is found out after a link was queued. */
export class RequestStore {
  constructor(private readonly db: Database) {}

  /** Records that a subscription, or else the user, has sent a link that this task or its item already stands for. */
  addDuplicate(task: Task, subscriptionId: number | undefined): void {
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
    const sql = `SELECT 1 FROM deliveries WHERE task_id = @itemId UNION ALL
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

  /** The items that a subscription has asked for, whoever fetched them. */
  itemsOf(subscriptionId: number): RequestedItem[] {
    const rows = this.db.all<Row>(
      `SELECT items.id, upload_date AS uploadDate, finished_at AS finishedAt, coalesce(min(is_old), 0) AS isBacklog,
         coalesce(seen_at, finished_at) AS seenAt, coalesce(entry.rank, 0) AS rank
       FROM item_requests AS request JOIN items ON items.id = item_id
       LEFT JOIN subscription_entries AS entry INDEXED BY subscription_entries_by_task
         ON entry.task_id = entry_task_id AND entry.subscription_id = request.subscription_id
       WHERE request.subscription_id = ? GROUP BY item_id`,
      subscriptionId,
    );
    return rows.map((row) => ({ ...row, isBacklog: !!row.isBacklog }));
  }
}

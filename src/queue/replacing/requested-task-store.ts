import type { Database } from '../../database/database.ts';
import type { Clock } from '../../utils/time.ts';

/** What ties a task to one link of one message. */
export interface Claim {
  requestKey: string;
  /** The mode that the link was asked for in, as words. */
  mode: string;
  isEntry: boolean;
  isOwn: boolean;
  isReplaced: boolean;
}

/** Which tasks and items came from the links that a button can replace. */
export class RequestedTaskStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  claimsOn(taskId: number): Claim[] {
    const sql = `SELECT request_key AS requestKey, mode, is_entry AS isEntry, is_own AS isOwn, is_replaced AS isReplaced
      FROM requested_tasks WHERE task_id = ?`;
    return this.db.all(sql, taskId);
  }

  /** For a task that has just been queued for these claims. */
  addQueued(taskId: number, claims: Claim[]): void {
    const sql = `INSERT INTO requested_tasks VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET mode = excluded.mode,
      is_entry = excluded.is_entry, is_own = max(is_own, excluded.is_own), is_replaced = min(is_replaced, excluded.is_replaced)`;
    for (const { requestKey, mode, isEntry, isOwn, isReplaced } of claims)
      this.db.run(sql, requestKey, taskId, mode, Number(isEntry), Number(isOwn), Number(isReplaced), this.clock());
  }

  /** For a task or item that was there already. It stays the own of a request only if that one asks for it again. */
  addKnown(taskId: number, claims: Claim[]): void {
    const sql = `UPDATE requested_tasks SET is_own = 0
      WHERE task_id = ? AND is_own AND request_key NOT IN (SELECT value FROM json_each(?))`;
    this.db.run(sql, taskId, JSON.stringify(claims.map(({ requestKey }) => requestKey)));
    this.addQueued(
      taskId,
      claims.map((claim) => ({ ...claim, isOwn: false })),
    );
  }

  /** Whether the link is being downloaded in this mode, or has been. */
  hasMode(requestKey: string, mode: string): boolean {
    const sql = `SELECT 1 FROM requested_tasks WHERE request_key = ? AND mode = ? AND NOT is_replaced AND (
      EXISTS (SELECT 1 FROM tasks WHERE id = task_id AND status IN ('pending', 'processing'))
      OR EXISTS (SELECT 1 FROM items WHERE id = task_id))`;
    return !!this.db.get(sql, requestKey, mode);
  }

  markReplaced(requestKey: string): void {
    this.db.run('UPDATE requested_tasks SET is_replaced = 1 WHERE request_key = ?', requestKey);
  }

  replacedTaskIds(requestKey: string): number[] {
    const sql = 'SELECT task_id AS id FROM requested_tasks WHERE request_key = ? AND is_own AND is_replaced';
    return this.db.all<{ id: number }>(sql, requestKey).map(({ id }) => id);
  }

  /** Pinned items and recordings, which cannot be fetched again, are left out. */
  replacedItemIds(): number[] {
    const sql = `SELECT id FROM requested_tasks INDEXED BY requested_tasks_replaced CROSS JOIN items ON id = task_id
      WHERE is_own AND is_replaced AND kind = 'video' AND NOT pinned`;
    return this.db.all<{ id: number }>(sql).map(({ id }) => id);
  }

  /** The item that takes this one's place: the same video in the new mode, or the one video that the link now gives. */
  replacementOf(itemId: number): number | undefined {
    const sql = `WITH earlier AS (SELECT request_key, url_hash, entry_key, archive_id FROM requested_tasks JOIN items ON id = task_id
        WHERE task_id = ? AND is_own AND is_replaced AND NOT pinned),
      same AS (SELECT id FROM earlier JOIN items USING (archive_id) UNION SELECT id FROM earlier JOIN items USING (url_hash, entry_key))
      SELECT id FROM earlier CROSS JOIN same CROSS JOIN requested_tasks AS later
        ON later.request_key = earlier.request_key AND task_id = id AND NOT is_replaced
      UNION ALL
      SELECT id FROM earlier CROSS JOIN requested_tasks AS later INDEXED BY requested_tasks_direct
        ON later.request_key = earlier.request_key AND NOT is_entry AND NOT is_replaced CROSS JOIN items ON id = task_id`;
    return this.db.get<{ id: number }>(sql, itemId)?.id;
  }

  /** From now on nothing happens to it. */
  release(taskId: number): void {
    this.db.run('DELETE FROM requested_tasks WHERE task_id = ? AND is_replaced', taskId);
  }

  prune(before: number): void {
    this.db.run('DELETE FROM requested_tasks WHERE added_at < ?', before);
  }
}

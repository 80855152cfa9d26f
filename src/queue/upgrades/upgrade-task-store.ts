import type { Database } from '../../database/database.ts';
import type { Clock } from '../../utils/time.ts';

/** No link has this variant, so no link is taken for a duplicate of such a task, and none uses it again. */
const VARIANT = 'upgrade';

/** The tasks that replace an item's file. */
export class UpgradeTaskStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  insert(itemId: number, mode: string, priority: number): number {
    return this.db.insert(
      `INSERT INTO tasks (url, status, attempts, added_at, updated_at, next_attempt_at, url_hash, video_id, site, priority,
         mode, variant, part, place, title, forced, upgrade_of)
       SELECT url, 'pending', 0, @now, @now, @now, url_hash, video_id, site, @priority,
         @mode, '${VARIANT}', entry_key, position, title, 1, id FROM items WHERE id = @itemId`,
      { itemId, mode, priority, now: this.clock() },
    );
  }

  unfinishedOf(itemId: number): number[] {
    const sql = `SELECT id FROM tasks WHERE upgrade_of = ? AND +status IN ('pending', 'processing')`;
    return this.db.all<{ id: number }>(sql, itemId).map(({ id }) => id);
  }

  countPending(priority: number): number {
    const sql = `SELECT count(*) AS count FROM tasks INDEXED BY tasks_by_lane WHERE status = 'pending' AND priority = ?`;
    return this.db.get<{ count: number }>(sql, priority)?.count ?? 0;
  }
}

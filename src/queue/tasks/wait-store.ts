import type { Database } from '../../database/database.ts';
import { CLOCK_TOLERANCE_SECONDS } from '../../utils/clock-shift.ts';
import type { Clock } from '../../utils/time.ts';

/** Shortens the waits of pending tasks, some at a time. */
export class WaitStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  /** Ends the wait of some of the tasks that wait for this event, from the id after `after` on. Returns their ids. */
  wake(event: string, after: number, limit: number): number[] {
    const sql = `UPDATE tasks SET next_attempt_at = @now, updated_at = @now, waits_for = NULL
      WHERE id IN (SELECT id FROM tasks INDEXED BY tasks_by_wait WHERE waits_for = @event AND id > @after ORDER BY id LIMIT @limit)
      RETURNING id`;
    return this.db.all<{ id: number }>(sql, { event, after, limit, now: this.clock() }).map(({ id }) => id);
  }

  /** Moves some pending tasks that were written in the future to the present, each with its wait. Says how many. */
  correctFutureRows(limit: number): number {
    const now = this.clock();
    const future = this.db.all<{ id: number }>(
      `SELECT id FROM tasks INDEXED BY tasks_by_update WHERE status = 'pending' AND updated_at > ? LIMIT ?`,
      now + CLOCK_TOLERANCE_SECONDS,
      limit,
    );
    if (future.length === 0) return 0;
    const sql = `UPDATE tasks SET next_attempt_at = @now + max(next_attempt_at - updated_at, 0), updated_at = @now
      WHERE id IN (SELECT value FROM json_each(@ids)) AND +status = 'pending' AND +updated_at > @now`;
    return this.db.run(sql, { ids: JSON.stringify(future.map(({ id }) => id)), now });
  }
}

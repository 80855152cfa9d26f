import type { Database } from '../../database/database.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';
import { CLOCK_TOLERANCE_SECONDS } from '../../utils/time/clock-shift.ts';
import type { Clock } from '../../utils/time.ts';
import { IN_IDS } from './task-row.ts';

/** Shortens the waits of pending tasks, some at a time. */
export class WaitStore {
  constructor(
    private readonly db: Database,
    private readonly clock: Clock,
  ) {}

  /** Ends the wait of one chunk of the tasks that wait for this event, from the id after `after` on. Returns their ids. */
  wake(event: string, after: number): number[] {
    const waiting = `SELECT id FROM tasks INDEXED BY tasks_by_wait WHERE waits_for = ? AND id > ? ORDER BY id LIMIT ${STEP_ROWS}`;
    const ids = this.db.all<{ id: number }>(waiting, event, after).map(({ id }) => id);
    if (ids.length === 0) return ids;
    const sql = `UPDATE tasks SET next_attempt_at = @now, updated_at = @now, waits_for = NULL WHERE ${IN_IDS}`;
    this.db.run(sql, { ids: JSON.stringify(ids), now: this.clock() });
    return ids;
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
      WHERE ${IN_IDS} AND +status = 'pending' AND +updated_at > @now`;
    return this.db.run(sql, { ids: JSON.stringify(future.map(({ id }) => id)), now });
  }
}

import type { Database } from '../../database/database.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';
import { CLOCK_TOLERANCE_SECONDS } from '../../utils/time/clock-shift.ts';
import type { Clock } from '../../utils/time.ts';
import { IN_IDS } from './task-row.ts';

const WAKE = 'UPDATE tasks SET next_attempt_at = @now, updated_at = @now, waits_for = NULL';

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
    this.db.run(`${WAKE} WHERE ${IN_IDS}`, { ids: JSON.stringify(ids), now: this.clock() });
    return ids;
  }

  /** Ends a task's wait, if it is for this event. */
  wakeOne(id: number, event: string): void {
    this.db.run(`${WAKE} WHERE id = @id AND +waits_for = @event`, { id, event, now: this.clock() });
  }

  /** Until when the first of a site's tasks that wait for this event does so. */
  firstEnd(event: string, site: string): number | undefined {
    const sql = `SELECT next_attempt_at AS at FROM tasks INDEXED BY tasks_by_wait
      WHERE waits_for = ? AND site = ? AND next_attempt_at > ? LIMIT 1`;
    return this.db.get<{ at: number }>(sql, event, site, this.clock())?.at;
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

import type { Core } from '../../core.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';
import { wakeTasksWaitingForRoute } from '../outcomes/wake-tasks.ts';

/**
 * A row that was written in the future shows that the clock has been set back, whether or not autodl ran at the time.
 * Its wait begins now, and is as long as its rule made it. False when tasks are left for another call.
 */
export function correctFutureWaits(core: Core): boolean {
  core.sites.correctFutureRows();
  const correctedMembers = core.pools.store.correctFutureRows();
  if (correctedMembers > 0) wakeTasksWaitingForRoute(core);
  return core.tasks.waits.correctFutureRows(STEP_ROWS) < STEP_ROWS;
}

import type { Core } from '../../core.ts';
import { type StateKey, stateKey } from '../../database/state.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';
import { WAITS_FOR } from '../tasks/task.ts';

const WOKEN_UP_TO = 'woken up to: ';

/** The id of the last task that was woken for an event, while others are left. */
const wokenUpTo = (event: string): StateKey<number> => stateKey(WOKEN_UP_TO + event);

/** Ends the wait of one chunk of the tasks that wait for the event, and says how many. `wakeRemaining` does the rest. */
export function wakeTasks({ db, tasks, state }: Core, event: string, after = 0): number {
  return db.transaction(() => {
    const ids = tasks.waits.wake(event, after);
    state.set(wokenUpTo(event), ids.length === STEP_ROWS ? Math.max(...ids) : undefined);
    return ids.length;
  });
}

/** Wakes another chunk for each event that has tasks left. False when there was one. */
export function wakeRemaining(core: Core): boolean {
  const events = core.state.keysAfter(WOKEN_UP_TO);
  for (const event of events) core.db.transaction(() => wakeTasks(core, event, core.state.get(wokenUpTo(event))));
  return events.length === 0;
}

/** After accounts or proxies have changed, whatever waited for one looks again. */
export function wakeTasksWaitingForRoute(core: Core): void {
  core.db.transaction(() => {
    for (const kind of ['account', 'proxy'] as const) core.sites.lift({ kind }, core.clock());
    for (const event of [WAITS_FOR.account, WAITS_FOR.budget]) wakeTasks(core, event);
  });
  core.changes.notifyAll();
}

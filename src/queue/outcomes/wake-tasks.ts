import type { Core } from '../../core.ts';
import { WAITS_FOR } from '../tasks/task.ts';

/** After accounts or proxies have changed, whatever waited for one looks again. */
export function wakeTasksWaitingForRoute(core: Core): void {
  core.db.transaction(() => {
    for (const kind of ['account', 'proxy'] as const) core.sites.lift({ kind }, core.clock());
    core.tasks.wake(WAITS_FOR.account);
  });
  core.changes.notifyAll();
}

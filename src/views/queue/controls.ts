import type { Resumed } from '../../actions/queue/tasks.ts';
import { plural } from '../../utils/format.ts';

// What the commands that change the queue answer.

type Counted = { count: number };

export const PAUSED = 'Paused. What is downloading finishes, and nothing new starts.';
export const STOPPING = 'Stopping. What has been recorded is kept.';

export function describeResumed({ count, site, problem }: Resumed): string {
  if (site) return count > 0 ? `${site} is no longer held.` : `${site} is not held.`;
  return problem ? `Resumed, but downloads wait because ${problem.message}.` : 'Resumed.';
}

export const describeRetried = ({ count }: Counted): string =>
  count > 0 ? `Retrying ${plural(count, 'task')}.` : 'There is nothing to retry.';

export const describeCancelled = ({ count }: Counted): string =>
  count > 0 ? `Cancelled ${plural(count, 'task')}.` : 'There is nothing to cancel.';

import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Core } from '../../core.ts';
import { identify } from '../../links/identity.ts';
import type { Status, Task } from '../../queue/tasks/task.ts';

export interface TaskPageQuery {
  status?: Status;
  /** Only the tasks that failed in this way. */
  failure?: FailureClass;
  /** The id of the last task of the page before. */
  cursor?: number;
  limit: number;
}

/** Pending and processing tasks come oldest first, and every other list newest first. */
export function taskPage(
  { queries }: Pick<Core, 'queries'>,
  { status, failure, cursor, limit }: TaskPageQuery,
): Task[] {
  const isOldestFirst = !failure && (status === 'pending' || status === 'processing');
  if (isOldestFirst) return queries.page({ status, after: cursor ?? 0, limit });
  return queries.newest({ status, failure, before: cursor ?? Number.MAX_SAFE_INTEGER, limit });
}

/** In any mode and any status. */
export const tasksWithLink = ({ queries }: Pick<Core, 'queries'>, url: string): Task[] =>
  queries.withLink(identify(url));

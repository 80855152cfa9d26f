import type { FailureClass } from '../../attempt/failure-classes.ts';
import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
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
export function taskPage(handle: CoreHandle, { status, failure, cursor, limit }: TaskPageQuery): Task[] {
  const { queries } = coreOf(handle);
  const isOldestFirst = !failure && (status === 'pending' || status === 'processing');
  if (isOldestFirst) return queries.page({ status, after: cursor ?? 0, limit });
  return queries.newest({ status, failure, before: cursor ?? Number.MAX_SAFE_INTEGER, limit });
}

/** In any mode and any status. */
export const tasksWithLink = (handle: CoreHandle, url: string): Task[] =>
  coreOf(handle).queries.withLink(identify(url));

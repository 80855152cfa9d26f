import type { Outcome } from '../../attempt/outcome.ts';
import type { Logger } from '../../utils/logger.ts';
import type { Task } from '../tasks/task.ts';

/** Logs an attempt that completed its task or failed. `task` is as the outcome has left it. */
export function logOutcome(log: Logger, task: Task, outcome: Outcome): void {
  const fields = { task: task.id, url: task.url, worker: outcome.worker || undefined };
  const failure = { ...fields, class: task.error?.class, error: task.error?.message };
  if (task.status === 'completed')
    log.info({ ...fields, file: task.files[0]?.path }, task.kind === 'collection' ? 'Expanded' : 'Completed');
  else if (task.status === 'failed') log.warn(failure, 'Failed');
  else if (outcome.kind === 'failed') log.info(failure, 'Will try again');
}

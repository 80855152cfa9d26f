import type { Hooks } from '../../attempt/attempt.ts';
import type { Queue } from '../../core.ts';
import type { Persistence } from '../../database/write-retrier.ts';
import { admit } from '../outcomes/apply-outcome.ts';
import type { Task } from '../tasks/task.ts';

/** Answers an attempt's questions from the database. A probe or a subscription's check has no task. */
export function hooksFor(
  queue: Queue,
  persistence: Persistence,
  site: string,
  task: Task | undefined,
  signals: Pick<Hooks, 'signal' | 'stop'>,
): Hooks {
  const insist = <T>(write: () => T): Promise<T> => persistence.insist(write, signals.signal);
  return {
    ...signals,
    onProgress(progress) {
      if (task) persistence.attempt(() => queue.db.unlessBusy(() => queue.tasks.noteProgress(task, progress)));
      queue.bell.ringHere();
    },
    route: (inventory) => insist(() => queue.pools.route(inventory, site, task?.memory ?? {})),
    admit: (archiveId) => insist(() => !task || admit(queue, task, archiveId)),
    confirm: () => insist(() => !!task && queue.tasks.standing(task) !== 'lost'),
  };
}

import type { Executor, Hooks } from '../../attempt/executor.ts';
import type { RouteChoice } from '../../attempt/route.ts';
import type { Core } from '../../core.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import { WAS_RESTORED } from '../../library/disk-state.ts';
import { admit } from '../outcomes/duplicates.ts';
import { budgetShareOf, routeNeedsOf } from '../tasks/route-needs.ts';
import type { Task } from '../tasks/task.ts';
import type { ProgressWriter } from './progress-writer.ts';

/** Answers an attempt's questions from the database. A lookup has no task, and may have a `choice`. */
export function hooksFor(
  {
    core,
    writes,
    executor,
    progress,
  }: { core: Core; writes: WriteRetrier; executor: Executor; progress: ProgressWriter },
  site: string,
  task: Task | undefined,
  signals: Pick<Hooks, 'signal' | 'stop'>,
  choice: RouteChoice = {},
): Hooks {
  const untilStored = <T>(write: () => T): Promise<T> => writes.untilStored(write, signals.signal);
  const needs = task ? routeNeedsOf(task) : choice;
  const budgetShare = task && budgetShareOf(task.priority);
  return {
    ...signals,
    onProgress: (reported) => task && progress.note(task, reported),
    route: (credentials) => untilStored(() => core.pools.route(credentials, site, needs, core.random(), budgetShare)),
    admit: (archiveId, isLive) =>
      untilStored(() => !task || admit(core, task, archiveId, isLive ? { slots: executor.capacity() } : undefined)),
    numberEpisode: (request) => untilStored(() => (task ? core.items.shows.numberEpisode(task.id, request) : null)),
    confirm: () => untilStored(() => !!task && core.tasks.holdsClaim(task)),
    mayAdopt: (path) => untilStored(() => !!task && adoptFile(core, task, path)),
  };
}

/** Whether the task may take a file that is in its place already. No limit deletes one that autodl cannot have made. */
function adoptFile({ items, state }: Core, task: Task, path: string): boolean {
  if (task.forced || items.isFileOfAny(path)) return false;
  if (!state.get(WAS_RESTORED)) items.requests.addDuplicate(task, undefined);
  return true;
}

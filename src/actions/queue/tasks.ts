import type { StorageProblem } from '../../attempt/worker-status.ts';
import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { mountPointKey, STORAGE_PROBLEM } from '../../library/disk-state.ts';
import { siteOfHost } from '../../links/sites.ts';
import { allowPartial } from '../../queue/intake/new-task.ts';
import { wakeTasks } from '../../queue/outcomes/wake-tasks.ts';
import { PAUSED_BY_ADMIN } from '../../queue/pause.ts';
import type { BatchRef } from '../../queue/tasks/batch.ts';
import { STATE_NAMES } from '../../queue/tasks/state-names.ts';
import type { Selection, Status, Task } from '../../queue/tasks/task.ts';
import { isUnfinished, taskOfItem, WAITS_FOR } from '../../queue/tasks/task.ts';
import { runSteps, sumOfChunks } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';

export function pause(handle: CoreHandle): { count: number } {
  const core = coreOf(handle);
  const changed = core.state.set(PAUSED_BY_ADMIN, true);
  core.changes.notifyAll();
  return { count: Number(changed) };
}

export interface Resumed {
  /** How many pauses and holds were lifted. */
  count: number;
  site?: string;
  /** Why downloads still wait. */
  problem?: StorageProblem;
}

/** Lifts the pause and the holds that wait for an admin, or only the hold of the site that is named. */
export function resume(handle: CoreHandle, host?: string): Resumed {
  const core = coreOf(handle);
  const { state, sites } = core;
  const resumed = core.db.transaction((): Resumed => {
    if (host) {
      const site = siteOfHost(host).name;
      const ended = sites.lift({ name: site }, core.clock()) + wakeTasks(core, WAITS_FOR.site(site));
      return { count: Math.min(ended, 1), site };
    }
    const count = Number(state.set(PAUSED_BY_ADMIN, undefined)) + sites.lift({ kind: 'stopped' }, core.clock());
    const problem = state.get(STORAGE_PROBLEM);
    if (problem?.kind !== 'unmounted') return { count, problem };
    // An admin who resumes while the disk is not mounted means the folder as it is now.
    state.set(mountPointKey(core.config.DOWNLOAD_DIR), undefined);
    return { count };
  });
  core.changes.notifyAll();
  return resumed;
}

export interface RetryOptions {
  /** Keep what arrives, even with missing fragments or a cut end. */
  partial?: boolean;
  /** Gives the retried tasks a batch of their own. It is called only when there are any. */
  openBatch?(label: string | undefined): BatchRef;
}

/** A task that is named by its id is also taken out of a wait. */
export async function retry(
  handle: CoreHandle,
  selection: Selection,
  options: RetryOptions = {},
): Promise<{ count: number }> {
  const core = coreOf(handle);
  const { batches, tasks, queries } = core;
  const isById = selection !== 'all' && 'id' in selection;
  let batch: BatchRef | undefined;
  const retryChunk = (ids: number[]): number => {
    const retried = tasks.retry(ids, isById);
    if (retried.length === 0) return 0;
    if (options.partial) for (const id of retried) allowPartial(core, requireTask(core, id));
    if (selection !== 'all' && 'batch' in selection) batches.setState(selection.batch, 'open');
    batch ??= options.openBatch?.(retried.length > 1 ? 'Retry' : undefined);
    if (batch) {
      batches.join(batch.id, 'own', retried);
      batches.amendReceipt(batch.id, (receipt) => ({ ...receipt, queued: receipt.queued + retried.length }));
    }
    return retried.length;
  };
  const count = await changeTasks(
    core,
    queries.idsOf(selection, ['failed', 'cancelled'], queries.lastId()),
    retryChunk,
  );
  if (count === 0) refuseFor(core, selection, 'retried');
  return { count };
}

export async function cancel(handle: CoreHandle, selection: Selection): Promise<{ count: number }> {
  const core = coreOf(handle);
  const { batches, tasks, queries } = core;
  if (selection === 'all') batches.stopReading();
  else if ('batch' in selection) batches.stopReading(selection.batch);
  const lastId = queries.lastId();
  const cancelThose = (...statuses: Status[]): Promise<number> =>
    changeTasks(core, queries.idsOf(selection, statuses, lastId), (ids) => tasks.cancel(ids, statuses));
  // Running tasks go last, since their slots would otherwise be filled with tasks that are about to be cancelled.
  const waiting = await cancelThose('pending');
  const count = waiting + (await cancelThose('pending', 'processing'));
  core.changes.notifyAll();
  if (count === 0) refuseFor(core, selection, 'cancelled');
  return { count };
}

export function stopRecording(handle: CoreHandle, id: number): { count: number } {
  const core = coreOf(handle);
  if (!core.tasks.requestStop(requireTask(core, id).id)) throw new UserError(`Task ${id} is not recording.`, 'refused');
  core.changes.notifyAll();
  return { count: 1 };
}

/** A completed task that has been cleared is still known by its item. */
export function findTask(handle: CoreHandle, id: number): Task | undefined {
  const core = coreOf(handle);
  const task = core.tasks.get(id);
  const item = task ? undefined : core.items.get(id);
  return item ? taskOfItem(item) : task;
}

export function requireTask(handle: CoreHandle, id: number): Task {
  const core = coreOf(handle);
  const task = findTask(core, id);
  if (!task) throw new UserError(`There is no task ${id}.`, 'not_found');
  return task;
}

/** Each chunk is a transaction of its own, so that the service keeps answering. */
function changeTasks(core: Core, ids: Iterable<number>, change: (ids: number[]) => number): Promise<number> {
  return runSteps(sumOfChunks(ids, change), (step) => {
    const result = core.db.durably(step);
    core.changes.notifyAll();
    return result;
  });
}

function refuseFor(core: Core, selection: Selection, action: string): void {
  if (selection === 'all' || !('id' in selection)) return;
  const task = requireTask(core, selection.id);
  throw new UserError(
    `Task ${task.id} is ${isUnfinished(task) ? 'already ' : ''}${STATE_NAMES[task.status]}, so it cannot be ${action}.`,
    'refused',
  );
}

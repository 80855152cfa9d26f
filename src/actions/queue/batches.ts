import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { Batch, BatchRef, NewBatch, Role } from '../../queue/tasks/batch.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { taskOfItem } from '../../queue/tasks/task.ts';
import { UserError } from '../../utils/errors.ts';
import type { Wait } from './status.ts';
import { withWait } from './status.ts';
import { retry } from './tasks.ts';

export const openBatch = (handle: CoreHandle, batch: NewBatch): BatchRef => coreOf(handle).batches.create(batch);

export const findBatch = (handle: CoreHandle, id: number): Batch | undefined => coreOf(handle).batches.get(id);

export function requireBatch(handle: CoreHandle, id: number): Batch {
  const core = coreOf(handle);
  const batch = core.batches.get(id);
  if (!batch) throw new UserError('That request is too old. Send its links again.', 'not_found');
  return batch;
}

/** In id order. The duplicates include the items whose tasks had been cleared. */
export function tasksInBatch(handle: CoreHandle, id: number, role: Role, limit?: number): Task[] {
  const { queries, items } = coreOf(handle);
  const cleared = role === 'duplicate' ? items.inBatch(id, limit).map(taskOfItem) : [];
  return [...queries.inBatch(id, role, limit), ...cleared].sort((a, b) => a.id - b.id).slice(0, limit);
}

export const runningInBatch = (handle: CoreHandle, id: number): Task[] => coreOf(handle).queries.processingInBatch(id);

/** Why the first pending task of a batch waits. */
export function batchWait(handle: CoreHandle, id: number): Wait | undefined {
  const core = coreOf(handle);
  const task = core.queries.firstPendingInBatch(id);
  return task && withWait(core, task).wait;
}

/** All the links of a list have been queued. */
export const finishReading = (handle: CoreHandle, id: number): void => void coreOf(handle).batches.stopReading(id);

/** Its end has been reported. */
export const closeBatch = (handle: CoreHandle, id: number): void => coreOf(handle).batches.setState(id, 'closed');

/** Its tasks stay. */
export const removeBatch = (handle: CoreHandle, id: number): void => coreOf(handle).batches.remove(id);

export const canKeepPartial = (handle: CoreHandle, id: number): boolean =>
  coreOf(handle).batches.partialTaskIds(id, 1).length > 0;

/** Retries the batch's failed tasks that left a part which plays, so that they keep it. Returns how many there were. */
export async function keepPartial(handle: CoreHandle, id: number): Promise<number> {
  const core = coreOf(handle);
  const ids = core.batches.partialTaskIds(requireBatch(core, id).id);
  for (const taskId of ids) await retry(core, { id: taskId }, { partial: true });
  if (ids.length > 0) core.batches.reopen(id);
  return ids.length;
}

/** Reads every task of the batch. */
export const countSkippedIn = (handle: CoreHandle, id: number): number => coreOf(handle).batches.countSkipped(id);

/** Its downloads that came in a lower quality than their site lists. */
export const countWithheldIn = (handle: CoreHandle, id: number): number =>
  coreOf(handle).items.upgrades.countWithheld(id);

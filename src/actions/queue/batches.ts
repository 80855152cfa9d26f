import type { Core } from '../../core.ts';
import type { Batch, BatchRef, NewBatch, Role } from '../../queue/tasks/batch.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { taskOfItem } from '../../queue/tasks/task.ts';
import { UserError } from '../../utils/errors.ts';
import type { Wait } from './status.ts';
import { withWait } from './status.ts';

export const openBatch = (core: Pick<Core, 'batches'>, batch: NewBatch): BatchRef => core.batches.create(batch);

export const findBatch = (core: Pick<Core, 'batches'>, id: number): Batch | undefined => core.batches.get(id);

export function requireBatch(core: Pick<Core, 'batches'>, id: number): Batch {
  const batch = core.batches.get(id);
  if (!batch) throw new UserError('That request is too old. Send its links again.', 'not_found');
  return batch;
}

/** In id order. The duplicates include the items whose tasks had been cleared. */
export function tasksInBatch(
  { queries, items }: Pick<Core, 'queries' | 'items'>,
  id: number,
  role: Role,
  limit?: number,
): Task[] {
  const cleared = role === 'duplicate' ? items.inBatch(id, limit).map(taskOfItem) : [];
  return [...queries.inBatch(id, role, limit), ...cleared].sort((a, b) => a.id - b.id).slice(0, limit);
}

export const runningInBatch = (core: Pick<Core, 'queries'>, id: number): Task[] => core.queries.processingInBatch(id);

/** Why the first pending task of a batch waits. */
export function batchWait(core: Core, id: number): Wait | undefined {
  const task = core.queries.firstPendingInBatch(id);
  return task && withWait(core, task).wait;
}

/** All the links of a list have been queued. */
export const finishReading = (core: Pick<Core, 'batches'>, id: number): void => void core.batches.stopReading(id);

/** Its end has been reported. */
export const closeBatch = (core: Pick<Core, 'batches'>, id: number): void => core.batches.setState(id, 'closed');

/** Its tasks stay. */
export const removeBatch = (core: Pick<Core, 'batches'>, id: number): void => core.batches.remove(id);

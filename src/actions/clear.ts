import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Core } from '../core.ts';
import type { Task } from '../queue/tasks/task.ts';
import { UserError } from '../utils/errors.ts';
import { makePrivateFolder, namesIn, removeTree, writeAtomically } from '../utils/files.ts';
import { exportWithPasswords } from '../views/export.ts';

const CLEAR_CHUNK = 5000;
const KEPT_EXPORTS = 20;

/** Removes completed, failed and cancelled tasks. Items and files stay. */
export async function clearFinished(core: Core): Promise<{ count: number }> {
  let count = 0;
  for (let removed = CLEAR_CHUNK; removed === CLEAR_CHUNK; await setImmediate()) {
    removed = core.tasks.clearFinished(CLEAR_CHUNK);
    count += removed;
  }
  return { count };
}

/** What `clearPending` would remove now, for the question before it. */
export function previewClearPending(core: Core): { count: number; lastId: number } {
  const { pending } = core.queries.counts();
  if (pending === 0) throw new UserError('There are no pending tasks.', 1);
  return { count: pending, lastId: core.queries.lastId() };
}

/** Writes the pending tasks up to `lastId` to a list, and removes exactly those. */
export async function clearPending(core: Core, lastId: number): Promise<{ count: number; path: string }> {
  const folder = makePrivateFolder(join(core.config.DATA_DIR, 'exports'));
  const path = join(folder, `pending-${new Date(core.clock() * 1000).toISOString().replace(/[:.]/g, '-')}.csv`);
  const ids: number[] = [];
  function* pending(): Generator<Task> {
    for (const task of core.queries.each('pending')) {
      if (task.id > lastId) return;
      ids.push(task.id);
      yield task;
    }
  }
  writeAtomically(path, await exportWithPasswords(pending(), 'csv'));
  const count = core.db.transaction(() => core.tasks.removePending(ids));
  core.changes.notifyAll();
  for (const old of namesIn(folder).sort().slice(0, -KEPT_EXPORTS)) removeTree(join(folder, old));
  return { count, path };
}

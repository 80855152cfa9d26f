import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Core } from '../core.ts';
import { siteOfHost } from '../links/sites.ts';
import type { Origin } from '../queue/tasks/batch-store.ts';
import { isUnfinished, type Task } from '../queue/tasks/task.ts';
import type { Selection } from '../queue/tasks/task-store.ts';
import { UserError } from '../utils/errors.ts';
import { makePrivateFolder, namesIn, removeTree, writeAtomically } from '../utils/files.ts';
import { plural } from '../utils/format.ts';
import { exportWithPasswords } from './import-export.ts';

// What an admin can do to the queue. A chat command and its duplicate in the terminal call the same function.

const CLEAR_CHUNK = 5000;
const KEPT_EXPORTS = 20;

export interface Done {
  count: number;
  text: string;
}

export function pause(core: Core): Done {
  const changed = core.state.set('paused', true);
  core.changes.notifyAll();
  return { count: Number(changed), text: 'Paused. Running downloads finish, and no new one starts.' };
}

/** Also lifts the holds that wait for an admin, and the hold of the site that is named. */
export function resume(core: Core, site?: string): Done {
  const { state, sites } = core;
  const name = site && siteOfHost(site).name;
  const count = core.db.transaction(() => {
    if (name) return sites.lift({ name }, core.clock());
    // An admin who resumes with the disk away means the folder as it is now.
    if (state.get<string>('storage problem')?.endsWith('is not mounted')) state.set(mountKey(core), undefined);
    return Number(state.set('paused', undefined)) + sites.lift({ kind: 'stopped' }, core.clock());
  });
  core.changes.notifyAll();
  if (name) return { count, text: count ? `${name} is no longer held.` : `${name} is not held.` };
  const problem = state.get(mountKey(core)) && state.get<string>('storage problem');
  return { count, text: problem ? `Resumed, but downloads wait because ${problem}.` : 'Resumed.' };
}

export const mountKey = ({ config }: Core): string => `mount ${config.DOWNLOAD_DIR}`;

/** With an origin, the tasks get a new card there. */
export function retry(core: Core, selection: Selection, origin?: Origin): Done {
  const ids = core.db.durably(() => {
    const retried = core.tasks.retry(selection);
    if (origin && retried.length > 0) {
      const batch = core.batches.create(origin, retried.length > 1 ? 'Retry' : undefined);
      core.batches.join(batch, 'own', retried);
      core.batches.amendReceipt(batch, (receipt) => ({ ...receipt, queued: retried.length }));
    }
    return retried;
  });
  core.changes.notifyAll();
  if (ids.length === 0) refuseFor(core, selection, 'retried');
  return {
    count: ids.length,
    text: ids.length > 0 ? `Retrying ${plural(ids.length, 'task')}.` : 'There is nothing to retry.',
  };
}

export function cancel(core: Core, selection: Selection): Done {
  const count = core.db.durably(() => {
    if (selection === 'all' || 'batch' in selection)
      core.batches.stopReading(selection === 'all' ? undefined : selection.batch);
    return core.tasks.cancel(selection);
  });
  core.changes.notifyAll();
  if (count === 0) refuseFor(core, selection, 'cancelled');
  return { count, text: count > 0 ? `Cancelled ${plural(count, 'task')}.` : 'There is nothing to cancel.' };
}

export function stopRecording(core: Core, id: number): Done {
  if (!core.tasks.requestStop(requireTask(core, id).id)) throw new UserError(`Task ${id} is not recording.`, 1);
  core.changes.notifyAll();
  return { count: 1, text: 'Stopping. What has been recorded is kept.' };
}

export async function clearFinished(core: Core): Promise<Done> {
  let count = 0;
  for (let removed = CLEAR_CHUNK; removed === CLEAR_CHUNK; await setImmediate()) {
    removed = core.tasks.clearFinished(CLEAR_CHUNK);
    count += removed;
  }
  return { count, text: `Cleared ${plural(count, 'finished task')}. No file was touched.` };
}

export function clearPendingQuestion(core: Core): string {
  const { pending } = core.queries.counts();
  if (pending === 0) throw new UserError('There are no pending tasks.', 1);
  return `Remove ${plural(pending, 'pending task')}? Their links are first written to a list that you can send back.`;
}

/** Removes exactly the tasks that were written out, and none that arrived after the question at `lastId`. */
export async function clearPending(core: Core, lastId = Infinity): Promise<Done & { path: string }> {
  const folder = makePrivateFolder(join(core.config.DATA_DIR, 'exports'));
  const path = join(folder, `pending-${new Date(core.clock() * 1000).toISOString().replace(/[:.]/g, '-')}.csv`);
  const ids: number[] = [];
  function* pending(): Generator<Task> {
    for (const task of core.queries.each('pending')) if (task.id <= lastId && ids.push(task.id)) yield task;
  }
  writeAtomically(path, await exportWithPasswords(pending(), 'csv'));
  const count = core.db.transaction(() => core.tasks.removePending(ids));
  core.changes.notifyAll();
  for (const old of namesIn(folder).sort().slice(0, -KEPT_EXPORTS)) removeTree(join(folder, old));
  return { count, path, text: `Removed ${plural(count, 'pending task')}. Their links are in ${path}` };
}

/** After accounts or proxies have changed, whatever waited for one looks again. */
export function wakeTasksWaitingForRoute(core: Core): void {
  core.db.transaction(() => {
    for (const kind of ['account', 'proxy'] as const) core.sites.lift({ kind }, core.clock());
    core.tasks.wake('account');
  });
  core.changes.notifyAll();
}

export function parseId(text: string): number {
  if (!/^#?\d{1,15}$/.test(text)) throw new UserError(`An id is a number such as 12, got '${text}'.`);
  return Number(text.replace('#', ''));
}

/** Nothing, `all` or `failed` for every failed task; `cancelled`; or an id. */
export const parseRetryTarget = (text = ''): Selection =>
  /^(?:all|failed|cancelled|)$/i.test(text)
    ? { status: /^c/i.test(text) ? 'cancelled' : 'failed' }
    : { id: parseId(text) };

export const parseCancelTarget = (text: string): Selection =>
  text.toLowerCase() === 'all' ? 'all' : { id: parseId(text) };

export function requireTask(core: Core, id: number): Task {
  const task = core.tasks.get(id);
  if (!task) throw new UserError(`There is no task ${id}.`, 1);
  return task;
}

function refuseFor(core: Core, selection: Selection, action: string): void {
  if (selection === 'all' || !('id' in selection)) return;
  const task = requireTask(core, selection.id);
  throw new UserError(
    `Task ${task.id} is ${isUnfinished(task) ? 'already ' : ''}${task.status}, so it cannot be ${action}.`,
    1,
  );
}

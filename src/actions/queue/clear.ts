import { createReadStream } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { ENDED_STATUSES, type EndedStatus, type Task } from '../../queue/tasks/task.ts';
import { runSteps, sumOfChunks } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';
import { makePrivateFolder, namesIn, removeTree } from '../../utils/files.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { chunksWithPasswords } from './export.ts';

const KEPT_EXPORTS = 20;

export interface Cleared {
  /** How many tasks were removed, the failed and the cancelled ones included. */
  count: number;
  failed: number;
  cancelled: number;
  /** How many unplaced files were given up with their tasks. */
  discarded: number;
  /** The ids of the tasks that stay because of an unplaced file. */
  kept: number[];
}

export interface ClearOptions {
  /** Also remove the tasks whose finished download could not be placed, and with them those files. */
  unplaced?: boolean;
}

/** Removes the completed, failed and cancelled tasks, or those of one status. Items and their files stay. */
export async function clearFinished(
  handle: CoreHandle,
  { status, ...options }: ClearOptions & { status?: EndedStatus } = {},
): Promise<Cleared> {
  const core = coreOf(handle);
  const statuses = status ? [status] : [...ENDED_STATUSES];
  const removed = await remove(core, core.queries.idsOf('all', statuses, core.queries.lastId()), options);
  return { ...removed, kept: core.queries.unplacedIds(statuses) };
}

/** Removes those of the tasks that have ended. */
export async function clearTasks(handle: CoreHandle, ids: number[], options: ClearOptions = {}): Promise<Cleared> {
  const core = coreOf(handle);
  const removed = await remove(core, ids, options);
  return { ...removed, kept: core.queries.unplacedIds(ENDED_STATUSES).filter((id) => ids.includes(id)) };
}

/** What `clearUnplaced` would remove now, for the question before it. */
export function previewClearUnplaced(handle: CoreHandle): { count: number; lastId: number } {
  const { queries } = coreOf(handle);
  const ids = queries.unplacedIds(ENDED_STATUSES);
  if (ids.length === 0)
    throw new UserError('No failed or cancelled task has a file that waits to be placed.', 'refused');
  return { count: ids.length, lastId: ids.at(-1) ?? 0 };
}

/** Removes the ended tasks up to `lastId` that have an unplaced file. The service then deletes those files. */
export function clearUnplaced(handle: CoreHandle, lastId: number): Promise<Cleared> {
  const core = coreOf(handle);
  const ids = core.queries.unplacedIds(ENDED_STATUSES).filter((id) => id <= lastId);
  return clearTasks(core, ids, { unplaced: true });
}

async function remove(core: Core, ids: Iterable<number>, options: ClearOptions): Promise<Omit<Cleared, 'kept'>> {
  const totals = { failed: 0, cancelled: 0, discarded: 0 };
  const removing = sumOfChunks(ids, (chunk) => {
    const removed = core.tasks.removeFinished(chunk, options);
    for (const { status, hasUnplacedFile } of removed) {
      if (status === 'failed' || status === 'cancelled') totals[status]++;
      if (hasUnplacedFile) totals.discarded++;
    }
    return removed.length;
  });
  const count = await runSteps(removing, (step) => core.db.durably(step));
  core.changes.notifyAll();
  return { count, ...totals };
}

/** What `clearPending` would remove now, for the question before it. */
export function previewClearPending(handle: CoreHandle): { count: number; lastId: number } {
  const { queries } = coreOf(handle);
  const { pending } = queries.counts();
  if (pending === 0) throw new UserError('There are no waiting tasks.', 'refused');
  return { count: pending - queries.unplacedIds(['pending']).length, lastId: queries.lastId() };
}

/** Writes the pending tasks up to `lastId` to a list, and removes exactly those. One with an unplaced file stays. */
export async function clearPending(
  handle: CoreHandle,
  lastId: number,
): Promise<{ count: number; path: string; kept: number[] }> {
  const core = coreOf(handle);
  const folder = makePrivateFolder(join(core.config.DATA_DIR, 'exports'));
  const path = join(folder, `pending-${new Date(core.clock() * 1000).toISOString().replace(/[:.]/g, '-')}.csv`);
  const ids: number[] = [];
  function* pending(): Generator<Task> {
    for (const task of core.queries.each('pending')) {
      if (task.id > lastId) return;
      if (task.hasUnplacedFile) continue;
      ids.push(task.id);
      yield task;
    }
  }
  await writeList(path, chunksWithPasswords(pending(), 'csv'));
  const removing = sumOfChunks(ids, (chunk) => core.tasks.removePending(chunk));
  const count = await runSteps(removing, (step) => core.db.transaction(step));
  core.changes.notifyAll();
  for (const old of namesIn(folder).sort().slice(0, -KEPT_EXPORTS)) removeTree(join(folder, old));
  return { count, path, kept: core.queries.unplacedIds(['pending']) };
}

/** The list that `clearPending` wrote, in chunks of whole lines and with its passwords hidden. */
export async function* readClearedList(path: string): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of createReadStream(path, 'utf8')) {
    const text = rest + chunk;
    const end = text.lastIndexOf('\n') + 1;
    yield hidePasswords(text.slice(0, end));
    rest = text.slice(end);
  }
}

/** The list is whole and on disk before any task is removed. */
async function writeList(path: string, chunks: AsyncIterable<string>): Promise<void> {
  const temporary = `${path}.tmp`;
  try {
    await writeFile(temporary, chunks, { mode: 0o600, flush: true });
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

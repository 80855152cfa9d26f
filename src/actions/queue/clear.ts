import { createReadStream } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Core } from '../../core.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { writeInChunks } from '../../utils/async/chunks.ts';
import { UserError } from '../../utils/errors.ts';
import { makePrivateFolder, namesIn, removeTree } from '../../utils/files.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { chunksWithPasswords } from '../../views/queue/export.ts';

const KEPT_EXPORTS = 20;

/** Removes completed, failed and cancelled tasks. Items and files stay. */
export async function clearFinished({ queries, tasks }: Core): Promise<{ count: number }> {
  const ids = queries.idsOf('all', ['completed', 'failed', 'cancelled'], queries.lastId());
  return { count: await writeInChunks(ids, (chunk) => tasks.removeFinished(chunk)) };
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
  await writeList(path, chunksWithPasswords(pending(), 'csv'));
  const count = await writeInChunks(ids, (chunk) => core.db.transaction(() => core.tasks.removePending(chunk)));
  core.changes.notifyAll();
  for (const old of namesIn(folder).sort().slice(0, -KEPT_EXPORTS)) removeTree(join(folder, old));
  return { count, path };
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

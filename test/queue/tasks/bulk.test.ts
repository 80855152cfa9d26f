import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { archiveLines, importArchive } from '../../../src/actions/library/archive.ts';
import { closeBatch, findBatch, openBatch } from '../../../src/actions/queue/batches.ts';
import { clearFinished, clearPending } from '../../../src/actions/queue/clear.ts';
import { downloadDuplicatesAgain } from '../../../src/actions/queue/download-again.ts';
import { exportTasks } from '../../../src/actions/queue/export.ts';
import { failuresByCause, listTasks } from '../../../src/actions/queue/status.ts';
import { submitLinks } from '../../../src/actions/queue/submit.ts';
import { cancel, resume, retry } from '../../../src/actions/queue/tasks.ts';
import { toLinkSet } from '../../../src/links/list.ts';
import { wakeRemaining } from '../../../src/queue/outcomes/wake-tasks.ts';
import { WAITS_FOR } from '../../../src/queue/tasks/task.ts';
import { pruneHistory } from '../../../src/service/upkeep.ts';
import { STEP_ROWS } from '../../../src/utils/async/steps.ts';
import { coreIn, test } from '../../support/fixtures.js';

const COUNT = STEP_ROWS + 5;

function addList(core, count = COUNT, host = 'a.example') {
  const batch = openBatch(core, { source: 'web' });
  const links = Array.from({ length: count }, (_, index) => ({ url: `https://${host}/${index}` }));
  submitLinks(core, toLinkSet(links), { mode: {}, batch });
  return batch.id;
}

test('cancelling everything spares a link that is sent meanwhile', async ({ box }) => {
  const core = coreIn(box);
  addList(core);
  core.tasks.claim(1, 'test');
  const cancelling = cancel(core, 'all');
  addList(core, 1, 'b.example');
  expect(await cancelling).toEqual({ count: COUNT });
  expect(core.queries.counts()).toMatchObject({ cancelled: COUNT, processing: 0, pending: 1 });
});

test('resuming a site wakes its tasks a chunk at a time, and each of them once', ({ box }) => {
  const core = coreIn(box);
  addList(core);
  const wait = (where) => core.db.run(`UPDATE tasks SET waits_for = ? WHERE ${where}`, WAITS_FOR.site('a.example'));
  const waiting = () => core.db.all('SELECT id FROM tasks WHERE waits_for IS NOT NULL').map(({ id }) => id);
  wait('true');
  resume(core, 'a.example');
  expect(waiting()).toHaveLength(COUNT - STEP_ROWS);
  wait('id = 1');
  expect([wakeRemaining(core), wakeRemaining(core), waiting()]).toEqual([false, true, [1]]);
});

test('a retry of many tasks gives them one batch', async ({ box }) => {
  const core = coreIn(box);
  await cancel(core, { batch: addList(core) });
  const retried = await retry(core, { status: 'cancelled' }, { openBatch: () => openBatch(core, { source: 'web' }) });
  expect([retried, findBatch(core, 2), findBatch(core, 3)]).toMatchObject([
    { count: COUNT },
    { pending: COUNT, receipt: { queued: COUNT } },
    undefined,
  ]);
});

test('an export has every task, and lets other work run meanwhile', async ({ box }) => {
  const core = coreIn(box);
  addList(core);
  let hadTurn = false;
  setImmediate(() => {
    hadTurn = true;
  });
  const lines = (await exportTasks(listTasks(core), 'links')).trimEnd().split('\n');
  expect([new Set(lines).size, hadTurn]).toEqual([COUNT, true]);
});

test('clearing removes every task, after the pending ones have been written to a list', async ({ box }) => {
  const core = coreIn(box);
  addList(core);
  await cancel(core, { id: 1 });
  const { count, path } = await clearPending(core, core.queries.lastId());
  expect([count, readFileSync(path, 'utf8').match(/https:/g).length]).toEqual([COUNT - 1, COUNT - 1]);
  expect([await clearFinished(core), [...listTasks(core)]]).toMatchObject([{ count: 1 }, []]);
});

test('a long archive comes back sorted and whole', async ({ box }) => {
  const core = coreIn(box);
  const ids = Array.from({ length: COUNT }, (_, index) => `site ${index}`);
  const result = await importArchive(core, Buffer.from([...ids, ids[0]].join('\n')), 'archive.txt');
  expect([result, [...archiveLines(core)]]).toEqual([{ imported: COUNT, known: 1 }, ids.toSorted()]);
});

test('asking twice at once downloads the duplicates of a batch once', async ({ box }) => {
  const core = coreIn(box);
  addList(core);
  core.db.run(`UPDATE tasks SET status = 'completed', remote = 1, file_path = 'video.mp4'`);
  const batch = addList(core);
  const again = () => downloadDuplicatesAgain(core, batch, () => ({ mode: {} }));
  expect(await Promise.all([again(), again()])).toEqual([{ count: COUNT }, { count: 0 }]);
  expect(core.queries.counts().pending).toBe(COUNT);
});

test("a batch's failures are its own, and a retried task is no longer one", async ({ box }) => {
  const core = coreIn(box);
  const batch = addList(core, 3);
  addList(core, 1, 'b.example');
  for (const task of listTasks(core))
    core.tasks.requeueOrFail(task, { status: 'failed', failure: { class: 'drm', message: 'no' } });
  await retry(core, { id: 3 });
  expect(failuresByCause(core, 1, batch)).toMatchObject([{ class: 'drm', count: 2, examples: [{ id: 2 }] }]);
  expect(failuresByCause(core, 1)).toMatchObject([{ class: 'drm', count: 3, examples: [{ id: 4 }] }]);
});

test('an old batch is pruned a part at a time, and its tasks stay', ({ box }) => {
  const core = coreIn(box);
  const batch = addList(core, 30);
  closeBatch(core, batch);
  core.time.now += 31 * 86_400;
  expect([core.batches.prune(core.time.now, 20), !!findBatch(core, batch)]).toEqual([false, true]);
  pruneHistory(core);
  expect([findBatch(core, batch), core.queries.counts().pending]).toEqual([undefined, 30]);
});

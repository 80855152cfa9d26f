import { setTimeout as sleep } from 'node:timers/promises';
import { archiveLines, importArchive } from '../dist/actions/archive.js';
import { batchWait, closeBatch, openBatch, runningInBatch, tasksInBatch } from '../dist/actions/batches.js';
import { clearFinished, clearPending } from '../dist/actions/clear.js';
import { downloadDuplicatesAgain } from '../dist/actions/download-again.js';
import { failuresByCause, listTasks, overview, queuePage } from '../dist/actions/status.js';
import { submitList } from '../dist/actions/submit.js';
import { cancel, retry } from '../dist/actions/tasks.js';
import { bareOutcome } from '../dist/attempt/outcome.js';
import { loadConfig } from '../dist/config.js';
import { readList, toLinkSet } from '../dist/links/list.js';
import { correctFutureWaits } from '../dist/queue/dispatch/clock-correction.js';
import { Scheduler } from '../dist/queue/dispatch/scheduler.js';
import { queueEntriesAhead } from '../dist/queue/intake/expand.js';
import { applyOutcome } from '../dist/queue/outcomes/apply-outcome.js';
import { openCore } from '../dist/service/open-core.js';
import { pruneHistory } from '../dist/service/upkeep.js';
import { archiveChunks, exportChunks } from '../dist/views/export.js';
import { inSandbox, report } from './measure.js';

const TASKS = Number(process.env.BENCH_TASKS ?? 500_000);
const LIMIT_MS = 200;
const MONTH = 31 * 86_400;

const urlOf = (index) => `https://site${index % 7}.example/clips/${index}.mp4`;
const linesOf = (line) => Buffer.from(Array.from({ length: TASKS }, (_, index) => line(index)).join('\n'));

/** Runs each action on a large queue, as the service would, and reports the longest time that the event loop stood still. */
export const stalls = () =>
  inSandbox(async (box) => {
    const time = { offset: 0 };
    const settings = { DATA_DIR: `${box.dir}/data`, DOWNLOAD_DIR: box.downloads, MAX_PLAYLIST_VIDEOS: String(TASKS) };
    const core = openCore(loadConfig(settings), () => Date.now() / 1000 + time.offset);
    box.own(core.db);
    const list = linesOf(urlOf);
    const batch = await pendingQueue(core, list, time);
    await finishedQueue(core, list, batch, time);
    await collection(core);
    await archive(core);
  });

async function pendingQueue(core, list, time) {
  const batch = openBatch(core, { source: 'web' });
  await measure('queue a list', () => queueList(core, list, batch));
  await measure('status, and the last page of the queue', () => [overview(core), queuePage(core, TASKS, 10)]);
  await measure('export as links', () => drain(exportChunks(listTasks(core), 'links')));
  await measure('export as CSV', () => drain(exportChunks(listTasks(core), 'csv')));
  time.offset = -MONTH;
  await measure('correct a clock that was ahead', () => repeatUntil(() => correctFutureWaits(core)));
  await measure('cancel all', () => cancel(core, 'all'));
  await measure('retry all', () => retry(core, { status: 'cancelled' }));
  return batch;
}

async function finishedQueue(core, list, batch, time) {
  core.db.run(`UPDATE tasks SET status = 'failed', error_class = 'network', error_message = 'no' WHERE id < ?`, TASKS);
  await measure('failures by cause', () => failuresByCause(core, 10));
  await measure('what a card and its summary read', () => [
    tasksInBatch(core, batch.id, 'duplicate', 3),
    runningInBatch(core, batch.id),
    batchWait(core, batch.id),
    failuresByCause(core, 2, batch.id),
  ]);

  core.db.run(`UPDATE tasks SET status = 'completed', remote = 1, files = NULL, file_path = id || '.mp4'`);
  const duplicates = openBatch(core, { source: 'web' });
  await measure('queue a list of duplicates', () => queueList(core, list, duplicates));
  const open = () => ({ mode: {}, batch: openBatch(core, { source: 'web' }) });
  await measure('download the duplicates again', () => downloadDuplicatesAgain(core, duplicates.id, open));
  await measure('clear pending', () => clearPending(core, core.queries.lastId()));

  closeBatch(core, batch.id);
  time.offset = 2 * MONTH;
  const prune = () => {
    pruneHistory(core);
    return !core.batches.get(batch.id);
  };
  await measure('prune an old batch', () => repeatUntil(prune));
  await measure('clear', () => clearFinished(core));
}

async function collection(core) {
  await submitList(core, toLinkSet([{ url: 'https://site.example/channel' }]), { mode: {} });
  const { task } = new Scheduler(core, 'bench').claim();
  const entries = Array.from({ length: TASKS }, (_, index) => ({ url: urlOf(index), position: {} }));
  const listing = bareOutcome({ kind: 'entries', title: 'Channel', entries, warnings: [] });
  await measure('expand a collection', async () =>
    applyOutcome(core, task, listing, await queueEntriesAhead(core, task, listing, async (write) => write())),
  );
}

async function archive(core) {
  const file = linesOf((index) => `youtube ${String(index).padStart(11, 'a')}`);
  await measure('import an archive', () => importArchive(core, file, 'archive.txt'));
  await measure('export the archive', () => drain(archiveChunks(archiveLines(core))));
}

const queueList = async (core, bytes, batch) =>
  submitList(core, await readList(bytes, { name: 'list.txt' }), { mode: {}, batch, isListFile: true });

async function drain(chunks) {
  const parts = [];
  for await (const chunk of chunks) parts.push(Buffer.from(chunk));
  return Buffer.concat(parts);
}

/** As the dispatcher's periodic check does. */
async function repeatUntil(step) {
  while (!step()) await sleep(1);
}

/** The most processor time in any one stall tells autodl's own work from a slow disk or a busy machine. */
async function measure(what, action) {
  const read = () => ({ wall: performance.now(), cpu: process.cpuUsage() });
  let last = read();
  const longest = { wall: 0, cpu: 0 };
  const start = last.wall;
  const timer = setInterval(() => {
    const { user, system } = process.cpuUsage(last.cpu);
    longest.wall = Math.max(longest.wall, performance.now() - last.wall);
    longest.cpu = Math.max(longest.cpu, (user + system) / 1000);
    last = read();
  }, 1);
  await action();
  const seconds = (performance.now() - start) / 1000;
  await sleep(5);
  clearInterval(timer);
  const figure = `${longest.wall.toFixed(0)} ms (CPU ${longest.cpu.toFixed(0)})`;
  report(`${what}, in ${seconds.toFixed(1)} s`, figure, `under ${LIMIT_MS} ms`, longest.wall < LIMIT_MS);
}

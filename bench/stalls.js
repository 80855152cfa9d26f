import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { backUpInThread } from '../dist/actions/backups/backup-in-thread.js';
import { archiveLines, importArchive } from '../dist/actions/library/archive.js';
import { batchWait, closeBatch, openBatch, runningInBatch, tasksInBatch } from '../dist/actions/queue/batches.js';
import { clearFinished, clearPending } from '../dist/actions/queue/clear.js';
import { downloadDuplicatesAgain } from '../dist/actions/queue/download-again.js';
import { archiveChunks, exportChunks } from '../dist/actions/queue/export.js';
import { failuresByCause, listTasks, overview, queuePage } from '../dist/actions/queue/status.js';
import { submitList } from '../dist/actions/queue/submit.js';
import { cancel, retry } from '../dist/actions/queue/tasks.js';
import { checkSubscription, editSubscription, listSkipped, subscribe } from '../dist/actions/subscriptions.js';
import { bareOutcome } from '../dist/attempt/outcome.js';
import { loadConfig } from '../dist/config.js';
import { readList, toLinkSet } from '../dist/links/list.js';
import { correctFutureWaits } from '../dist/queue/dispatch/clock-correction.js';
import { Scheduler } from '../dist/queue/dispatch/scheduler.js';
import { queueEntriesAhead } from '../dist/queue/intake/expand.js';
import { applyOutcome } from '../dist/queue/outcomes/apply-outcome.js';
import { wakeRemaining, wakeTasksWaitingForRoute } from '../dist/queue/outcomes/wake-tasks.js';
import { WAITS_FOR } from '../dist/queue/tasks/task.js';
import { openCore } from '../dist/service/open-core.js';
import { pruneHistory } from '../dist/service/upkeep.js';
import { inSandbox, report } from './measure.js';

const TASKS = Number(process.env.BENCH_TASKS ?? 500_000);
const EPISODES = 10_000;
const LIMIT_MS = 200;
const MONTH = 31 * 86_400;

const urlOf = (index) => `https://site${index % 7}.example/clips/${index}.mp4`;
const linesOf = (line) => Buffer.from(Array.from({ length: TASKS }, (_, index) => line(index)).join('\n'));

const PARTS = { list: actOnList, collection: actOnCollection };
const SELF = fileURLToPath(import.meta.url);

/**
 * Runs each action on a large queue, as the service would, and reports the longest time that the event loop stood still.
 * The parts run side by side, each in a process and on a queue of its own, since each takes minutes.
 */
export async function stalls() {
  const runs = Object.keys(PARTS).map((part) => fork(SELF, [part]));
  const ends = await Promise.all(runs.map((run) => once(run, 'exit')));
  if (ends.some(([code]) => code !== 0)) process.exitCode = 1;
}

const runPart = (part) =>
  inSandbox(async (box) => {
    const time = { offset: 0 };
    const settings = { DATA_DIR: `${box.dir}/data`, DOWNLOAD_DIR: box.downloads, MAX_PLAYLIST_VIDEOS: String(TASKS) };
    const core = openCore(loadConfig(settings), () => Date.now() / 1000 + time.offset);
    box.own(core.db);
    await part(core, time);
  });

async function actOnList(core, time) {
  const batch = openBatch(core, { source: 'web' });
  const list = linesOf(urlOf);
  await measure('queue a list', () => queueList(core, list, batch));
  await measure('status, and the last page of the queue', () => [overview(core), queuePage(core, TASKS, 10)]);
  await measure('export as links', () => drain(exportChunks(listTasks(core), 'links')));
  await measure('export as CSV', () => drain(exportChunks(listTasks(core), 'csv')));
  await measure('back up', () => backUpInThread(core, `${core.config.DB_PATH}.copy`));
  time.offset = -MONTH;
  await measure('correct a clock that was ahead', () => repeatUntil(() => correctFutureWaits(core)));
  core.db.run('UPDATE tasks SET waits_for = ?', WAITS_FOR.account);
  await measure('wake what waits for an account', () => {
    wakeTasksWaitingForRoute(core);
    return repeatUntil(() => wakeRemaining(core));
  });
  await measure('cancel all', () => cancel(core, 'all'));
  core.db.run(`UPDATE tasks SET status = 'failed', error_class = 'network', error_message = 'no' WHERE id < ?`, TASKS);
  await measure('failures by cause', () => failuresByCause(core, 10));
  await measure('what a card and its summary read', () => [
    tasksInBatch(core, batch.id, 'duplicate', 3),
    runningInBatch(core, batch.id),
    batchWait(core, batch.id),
    failuresByCause(core, 2, batch.id),
  ]);
  await measure('retry all', () => retry(core, { status: 'failed' }));
  await measure('clear pending', () => clearPending(core, core.queries.lastId()));
  await archive(core);
}

async function actOnCollection(core, time) {
  await expandCollection(core);
  await followFeed(core);
  core.db.run(`UPDATE tasks SET status = 'completed', remote = 1, files = NULL, file_path = id || '.mp4'`);
  const batch = openBatch(core, { source: 'web' });
  const list = linesOf(urlOf);
  await measure('queue a list of duplicates', () => queueList(core, list, batch));
  const again = openBatch(core, { source: 'web' });
  await measure('download the duplicates again', () =>
    downloadDuplicatesAgain(core, batch.id, () => ({ mode: {}, batch: again })),
  );
  closeBatch(core, again.id);
  time.offset = 2 * MONTH;
  const prune = () => {
    pruneHistory(core);
    return !core.batches.get(again.id);
  };
  await measure('prune an old batch', () => repeatUntil(prune));
  await measure('clear', () => clearFinished(core));
}

async function expandCollection(core) {
  const batch = openBatch(core, { source: 'web' });
  await submitList(core, toLinkSet([{ url: 'https://site.example/channel' }]), { mode: {}, batch });
  const { task } = new Scheduler(core, 'bench').claim();
  const entries = Array.from({ length: TASKS }, (_, index) => ({ url: urlOf(index), position: {} }));
  const listing = bareOutcome({ kind: 'entries', title: 'Channel', entries, warnings: [] });
  await measure('expand a collection', async () =>
    applyOutcome(core, task, listing, await queueEntriesAhead(core, task, listing, async (write) => write())),
  );
}

async function followFeed(core) {
  const listingOf = (signature) => {
    const entries = Array.from({ length: EPISODES }, (_, index) => {
      const [url, title] = [`https://pods.example/${index}.mp3?s=${signature}`, `Part ${index}`];
      return { url, title, position: { feedItem: { url, title, guid: `g${index}`, publishedAt: index } } };
    });
    return async () => bareOutcome({ kind: 'entries', title: 'Feed', entries, warnings: [] });
  };
  const [first, signedAnew] = ['a', 'b'].map(listingOf);
  const feed = { url: 'https://pods.example/feed', mode: {}, choices: { backlog: true } };
  await measure(`follow a feed of ${EPISODES} items`, () => subscribe(core, first, feed));
  await measure('check it, with each address signed anew', () => checkSubscription(core, signedAnew, 1));
  await measure('filter its queued items out', () => editSubscription(core, 1, { reject: ['part'] }));
  await measure('list what it has skipped', () => listSkipped(core, 1));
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

if (process.argv[1] === SELF) await runPart(PARTS[process.argv[2]]);

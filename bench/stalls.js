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
import { fileOf, readLargestLists } from './largest-lists.js';
import { actOnFeeds, actOnSubscription } from './largest-subscriptions.js';
import { measure } from './longest-stall.js';
import { inSandbox } from './measure.js';

const TASKS = Number(process.env.BENCH_TASKS ?? 500_000);
const MONTH = 31 * 86_400;

const urlOf = (index) => `https://site${index % 7}.example/clips/${index}.mp4`;
const linesOf = (line) => fileOf({ record: (index) => `${line(index)}\n` }, { count: TASKS }).bytes;

const PARTS = {
  list: actOnList,
  collection: actOnCollection,
  subscription: actOnSubscription,
  feeds: actOnFeeds,
  formats: readLargestLists,
};
// These read inputs at their stated limits, which must fit in a small heap.
const ON_SMALL_HEAP = ['list', 'feeds', 'formats'];
const SELF = fileURLToPath(import.meta.url);

/**
 * Runs each action on a large queue, as the service would, and reports the longest time that the event loop stood still.
 * Each part runs in a process and on a queue of its own. BENCH_PARTS chooses some, as in `feeds,formats`.
 */
export async function stalls() {
  for (const part of process.env.BENCH_PARTS?.split(',') ?? Object.keys(PARTS)) {
    const execArgv = ON_SMALL_HEAP.includes(part) ? ['--max-old-space-size=256'] : [];
    const [code] = await once(fork(SELF, [part], { execArgv }), 'exit');
    if (code !== 0) process.exitCode = 1;
  }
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

if (process.argv[1] === SELF) await runPart(PARTS[process.argv[2]]);

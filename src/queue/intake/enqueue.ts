import { setImmediate } from 'node:timers/promises';
import type { Core } from '../../core.ts';
import type { LinkSet } from '../../links/list.ts';
import type { Mode } from '../../links/mode.ts';
import { modeFromWords, modeWords } from '../../links/mode.ts';
import { STEP_ROWS } from '../../utils/async/steps.ts';
import type { Claim } from '../replacing/requested-task-store.ts';
import type { BatchRef } from '../tasks/batch.ts';
import type { Receipt } from '../tasks/receipt.ts';
import { addReceipts, emptyReceipt, NAMED_LINKS } from '../tasks/receipt.ts';
import type { ParentTask, Task } from '../tasks/task.ts';
import { isUnfinished, WAITS_FOR } from '../tasks/task.ts';
import { historyOf } from './link-history.ts';
import type { LinkToQueue } from './new-task.ts';
import { toNewTask, toStoredMode } from './new-task.ts';

// A commit writes a page of the index of hashes for nearly each link, so chunks share a transaction for this long.
// By the clock, a busy machine would make the transactions small, and so the work larger.
const TRANSACTION_CPU_MS = 70;

export interface EnqueueOptions {
  mode: Mode;
  priority: number;
  force?: boolean;
  batches?: BatchRef[];
  /** The collection whose entries these are. */
  parent?: ParentTask;
  subscriptionId?: number;
  /** The last task before this request, for a request that is queued in several calls. */
  requestStart?: number;
  /** Runs inside the transaction. */
  onEnqueued?(result: Enqueued): void;
}

export interface Enqueued {
  queued: number[];
  duplicates: Task[];
  archived: LinkToQueue[];
  /** How many of those queued had been downloaded before, to files that are gone. */
  filesGone: number;
}

/** Queues what is not there yet. The check and the insert are one transaction, so racing writers add a link once. */
export function enqueue(core: Core, links: LinkToQueue[], options: EnqueueOptions): Enqueued {
  return core.db.transaction(() => {
    const result: Enqueued = { queued: [], duplicates: [], archived: [], filesGone: 0 };
    const clearedIds = new Set<number>();
    const requestStart = options.requestStart ?? core.queries.lastId();
    const asked = modeFromWords(modeWords(options.mode));
    const usualMode = toStoredMode(options.mode, core.config);
    const parentClaims = options.parent ? core.requestedTasks.claimsOn(options.parent.id) : [];
    const entryClaims = parentClaims.map((claim) => ({ ...claim, isEntry: true }));
    for (const link of links) {
      const mode = link.mode ? toStoredMode({ ...link.mode, ...asked }, core.config) : usualMode;
      const task = toNewTask(link, mode, options);
      const history = historyOf(core, task, requestStart);
      const claims = link.requestKey ? [claimOf(link.requestKey, mode.mode)] : entryClaims;
      if (history.kind === 'archived') result.archived.push(link);
      else if (history.kind === 'duplicate') {
        result.duplicates.push(history.task);
        core.items.requests.addDuplicate(history.task, options.subscriptionId);
        core.requestedTasks.addKnown(history.task.duplicateOf ?? history.task.id, claims);
        if (history.isCleared) clearedIds.add(history.task.id);
        if (isUnfinished(history.task)) applyToUnfinished(core, history.task, options);
      } else {
        if (history.endedId) core.tasks.requeue(history.endedId, task);
        if (history.endedId) core.requestedTasks.addKnown(history.endedId, []);
        if (history.fileIsGone) result.filesGone++;
        const id = history.endedId ?? core.tasks.insert(task);
        result.queued.push(id);
        core.requestedTasks.addQueued(id, claims);
        if (link.skipReason) completeAsSkipped(core, id, link.skipReason);
      }
    }
    for (const batch of options.batches ?? []) attachToBatch(core, batch, result, clearedIds);
    options.onEnqueued?.(result);
    return result;
  });
}

const claimOf = (requestKey: string, mode: string): Claim => ({
  requestKey,
  mode,
  isEntry: false,
  isOwn: true,
  isReplaced: false,
});

/** Queues a few links, and adds what became of them to the receipts of their batches. */
export function enqueueSet(core: Core, set: LinkSet, options: EnqueueOptions): Receipt {
  const { queued, duplicates, archived, filesGone } = enqueue(core, set.links, options);
  const receipt: Receipt = {
    queued: queued.length,
    duplicates: duplicates.length + archived.length,
    invalid: set.invalidCount,
    filesGone,
    firstInvalid: set.invalid,
    archived: archived.slice(0, NAMED_LINKS).map(({ url }) => ({ url, mode: modeWords(options.mode) })),
    notes: [],
  };
  for (const { id } of options.batches ?? []) core.batches.amendReceipt(id, (before) => addReceipts(before, receipt));
  return receipt;
}

export interface ChunkOptions {
  /** How many links were queued before a restart. */
  from?: number;
  /** Runs inside each chunk's transaction, before it is queued. False leaves the rest of the list out. */
  onChunk?(end: number): boolean;
}

/** Queues a list of any length in chunks, so that the service keeps answering. Returns what became of its links. */
export async function enqueueAll(
  core: Core,
  set: LinkSet,
  { from = 0, onChunk, ...given }: EnqueueOptions & ChunkOptions,
): Promise<Receipt> {
  const options = { requestStart: core.queries.lastId(), ...given };
  let total = emptyReceipt();
  let start = from;
  const isAtLastChunk = (): boolean => start + STEP_ROWS >= set.links.length;
  /** False when nothing is left to queue. */
  const queueChunk = (): boolean => {
    const links = set.links.slice(start, start + STEP_ROWS);
    if (onChunk?.(start + links.length) === false) return false;
    const chunk = start === 0 ? { ...set, links } : { links, invalid: [], invalidCount: 0 };
    total = addReceipts(total, enqueueSet(core, chunk, options));
    start += STEP_ROWS;
    return start < set.links.length;
  };
  const queueSomeChunks = (): boolean => {
    const deadline = cpuMs() + TRANSACTION_CPU_MS;
    while (queueChunk()) if (isAtLastChunk() || cpuMs() > deadline) return true;
    return false;
  };
  for (let hasMore = true; hasMore; ) {
    // Only the last chunk is synced to disk, which covers the earlier ones in the write-ahead log.
    hasMore = isAtLastChunk() ? core.db.durably(queueChunk) : await core.db.inTwoSteps(queueSomeChunks);
    core.changes.notifyAll();
    await setImmediate();
  }
  return total;
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function completeAsSkipped({ tasks }: Pick<Core, 'tasks'>, id: number, reason: string): void {
  const task = tasks.get(id);
  if (task) tasks.complete(task, { kind: 'skipped', warnings: [reason], worker: null });
}

/** A link that is sent again while it waits gets the higher priority, and `partial` or an account if now asked for. */
function applyToUnfinished({ tasks }: Pick<Core, 'tasks'>, task: Task, { priority, mode }: EnqueueOptions): void {
  tasks.promote(task.id, priority);
  if (!mode.partial && !mode.account) return;
  const before = modeFromWords(task.mode);
  const account = mode.account ?? before.account;
  tasks.setMode(task.id, modeWords({ ...before, partial: mode.partial || before.partial, account }));
  if (account === before.account) return;
  if (task.waitsFor === WAITS_FOR.account) tasks.retry([task.id], true);
  else tasks.waits.wakeOne(task.id, WAITS_FOR.budget);
}

function attachToBatch(
  { batches }: Pick<Core, 'batches'>,
  { id, source }: BatchRef,
  { queued, duplicates }: Enqueued,
  clearedIds: Set<number>,
): void {
  const duplicateIds = duplicates.map((task) => task.id).filter((taskId) => !clearedIds.has(taskId));
  batches.join(id, 'own', queued);
  // `autodl get` waits for a duplicate to finish; other batches only point at it.
  batches.join(id, source === 'terminal' ? 'own' : 'duplicate', duplicateIds);
  batches.joinItems(id, [...clearedIds]);
}

import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { paged } from '../../database/paged.ts';
import type { LinkSet } from '../../links/list.ts';
import { toLinkSet } from '../../links/list.ts';
import { type Mode, modeFromWords } from '../../links/mode.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { isLateDuplicate, taskOfItem } from '../../queue/tasks/task.ts';
import { KeyedMutex } from '../../utils/async/keyed-mutex.ts';
import { inChunks } from '../../utils/async/steps.ts';
import { requireBatch } from './batches.ts';
import { type Submission, submitList } from './submit.ts';

/** A link that only the imported archive knows has no id. */
type Duplicate = LinkToQueue & { id?: number };

const batchMutex = new KeyedMutex();

/**
 * Queues the duplicates of a batch by force, and forgets them, so that asking twice queues them once.
 * `open` makes their new batch, and is called only when there are any.
 */
export function downloadDuplicatesAgain(
  handle: CoreHandle,
  batchId: number,
  open: (set: LinkSet) => Submission,
): Promise<{ count: number }> {
  const core = coreOf(handle);
  return batchMutex.run(String(batchId), async () => {
    const duplicates = await duplicatesOf(core, batchId);
    if (duplicates.length === 0) return { count: 0 };
    const set = { ...toLinkSet(), links: duplicates };
    let start = 0;
    const forgetChunk = (end: number): boolean => {
      const ids = duplicates.slice(start, end).flatMap(({ id }) => id ?? []);
      core.batches.forgetDuplicates(batchId, ids);
      if (end === duplicates.length) core.batches.amendReceipt(batchId, (receipt) => ({ ...receipt, archived: [] }));
      start = end;
      return true;
    };
    await submitList(core, set, { ...open(set), force: true }, { onChunk: forgetChunk });
    return { count: duplicates.length };
  });
}

async function duplicatesOf(core: Core, batchId: number): Promise<Duplicate[]> {
  const { queries, items } = core;
  const { archived } = requireBatch(core, batchId).receipt;
  const duplicates: Duplicate[] = [];
  // Many small objects make the garbage collector stall the service, so the duplicates share their modes.
  const modes = new Map<string, Mode>();
  const toDuplicate = ({ id, url, mode: words, position, entryKey }: Task): Duplicate => {
    const mode = modes.get(words) ?? modeFromWords(words);
    modes.set(words, mode);
    return { id, url, mode, position, entryKey };
  };
  const collect = async (readPage: (after: number, limit: number) => Task[], isWanted: (task: Task) => boolean) => {
    const tasks = paged<Task>((last, limit) => readPage(last?.id ?? 0, limit));
    for await (const chunk of inChunks(tasks)) duplicates.push(...chunk.filter(isWanted).map(toDuplicate));
  };
  await collect((after, limit) => queries.inBatch(batchId, 'duplicate', limit, after), isCompleted);
  await collect((after, limit) => items.inBatch(batchId, limit, after).map(taskOfItem), isCompleted);
  await collect((after, limit) => queries.inBatch(batchId, 'own', limit, after), isLateDuplicate);
  for (const { url, mode } of archived) duplicates.push({ url, mode: modeFromWords(mode) });
  return duplicates;
}

const isCompleted = ({ status }: Task): boolean => status === 'completed';

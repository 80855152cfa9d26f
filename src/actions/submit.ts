import type { Core } from '../core.ts';
import type { LinkSet } from '../links/list.ts';
import { toLinkSet } from '../links/list.ts';
import { modeFromWords } from '../links/mode.ts';
import type { ChunkOptions, EnqueueOptions } from '../queue/intake/enqueue.ts';
import { enqueueAll, enqueueSet } from '../queue/intake/enqueue.ts';
import type { LinkToQueue } from '../queue/intake/new-task.ts';
import type { BatchRef } from '../queue/tasks/batch.ts';
import type { Receipt } from '../queue/tasks/receipt.ts';
import { isLateDuplicate, PRIORITY } from '../queue/tasks/task.ts';
import { requireBatch, tasksInBatch } from './batches.ts';

export interface Submission extends Pick<EnqueueOptions, 'mode' | 'force' | 'onEnqueued'> {
  /** `autodl add` has none, since nothing follows its tasks. */
  batch?: BatchRef;
  /** The links came as a file, which is never treated as a link sent alone. */
  isListFile?: boolean;
}

/** A link sent alone goes ahead of lists. */
export function isLoneLink({ links }: LinkSet, { isListFile }: Pick<Submission, 'isListFile'> = {}): boolean {
  return !isListFile && links.length > 0 && links.every(({ url }) => url === links[0]?.url);
}

/** Queues a few links in one transaction, which may be the caller's. */
export function submitLinks(core: Core, set: LinkSet, submission: Submission): Receipt {
  const receipt = core.db.durably(() => enqueueSet(core, set, enqueueOptions(set, submission)));
  core.changes.notifyAll();
  return receipt;
}

/** Queues any number of links, in chunks. */
export function submitList(
  core: Core,
  set: LinkSet,
  submission: Submission,
  chunks: ChunkOptions = {},
): Promise<Receipt> {
  return enqueueAll(core, set, { ...enqueueOptions(set, submission), ...chunks });
}

/** Has `submit` queue the duplicates of a batch by force, and forgets them, so that asking twice queues them once. */
export function downloadDuplicatesAgain(
  core: Core,
  batchId: number,
  submit: (set: LinkSet) => void,
): { count: number } {
  return core.db.durably(() => {
    const { receipt } = requireBatch(core, batchId);
    const lateDuplicates = tasksInBatch(core, batchId, 'own').filter(isLateDuplicate);
    const completed = tasksInBatch(core, batchId, 'duplicate').filter(({ status }) => status === 'completed');
    const stored = [...completed, ...lateDuplicates].map(({ url, mode, position, entryKey }) => ({
      url,
      mode,
      position,
      entryKey,
    }));
    const links: LinkToQueue[] = [...stored, ...receipt.archived].map((link) => ({
      ...link,
      mode: modeFromWords(link.mode),
    }));
    if (links.length === 0) return { count: 0 };
    submit(toLinkSet(links));
    core.batches.forgetDuplicates(
      batchId,
      lateDuplicates.map(({ id }) => id),
    );
    core.batches.amendReceipt(batchId, (before) => ({ ...before, archived: [] }));
    return { count: links.length };
  });
}

function enqueueOptions(set: LinkSet, submission: Submission): EnqueueOptions {
  const { mode, force, batch, onEnqueued } = submission;
  const usual = isLoneLink(set, submission) ? PRIORITY.alone : PRIORITY.list;
  const priority = batch?.source === 'terminal' ? PRIORITY.terminal : usual;
  return { mode, force, priority, batches: batch && [batch], onEnqueued };
}

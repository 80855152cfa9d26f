import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { LinkSet } from '../../links/list.ts';
import type { ChunkOptions, EnqueueOptions } from '../../queue/intake/enqueue.ts';
import { enqueueAll, enqueueSet } from '../../queue/intake/enqueue.ts';
import type { BatchRef } from '../../queue/tasks/batch.ts';
import type { Receipt } from '../../queue/tasks/receipt.ts';
import { PRIORITY } from '../../queue/tasks/task.ts';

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
export function submitLinks(handle: CoreHandle, set: LinkSet, submission: Submission): Receipt {
  const core = coreOf(handle);
  const receipt = core.db.durably(() => enqueueSet(core, set, enqueueOptions(set, submission)));
  core.changes.notifyAll();
  return receipt;
}

/** Queues any number of links, in chunks. */
export function submitList(
  handle: CoreHandle,
  set: LinkSet,
  submission: Submission,
  chunks: ChunkOptions = {},
): Promise<Receipt> {
  const core = coreOf(handle);
  return enqueueAll(core, set, { ...enqueueOptions(set, submission), ...chunks });
}

function enqueueOptions(set: LinkSet, submission: Submission): EnqueueOptions {
  const { mode, force, batch, onEnqueued } = submission;
  const usual = isLoneLink(set, submission) ? PRIORITY.alone : PRIORITY.list;
  const priority = batch?.source === 'terminal' ? PRIORITY.terminal : usual;
  return { mode, force, priority, batches: batch && [batch], onEnqueued };
}

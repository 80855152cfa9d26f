import { setImmediate } from 'node:timers/promises';
import type { Entry } from '../../attempt/outcome.ts';
import type { Claim } from '../../chat/delivery/delivery-store.ts';
import type { Core } from '../../core.ts';
import { archiveIdOf, identify } from '../../links/identity.ts';
import type { LinkSet } from '../../links/list.ts';
import { archiveCovers, type Mode, modeFromWords, modeWords, variantOf } from '../../links/mode.ts';
import type { Link } from '../../links/validate.ts';
import { type Batch, emptyReceipt, type Receipt } from '../tasks/batch-store.ts';
import { hasItsFile, isUnfinished, rootOf, type Task } from '../tasks/task.ts';
import type { NewTask } from '../tasks/task-store.ts';

const CHUNK = 5000;
const NAMED = 5;

/** A link that was sent, or an entry that a collection gave. */
export type LinkToQueue = Link & Partial<Entry>;

export interface Order {
  mode: Mode;
  priority: number;
  force?: boolean;
  batches?: Pick<Batch, 'id' | 'chatId'>[];
  /** Chats that are owed the files. */
  claims?: Claim[];
  parent?: Task;
  /** Tasks above this id came with the same request, and are not repeated even by force. */
  after?: number;
  onDuplicate?(duplicate: Task): void;
}

export interface Enqueued {
  queued: number[];
  duplicates: Task[];
  archived: LinkToQueue[];
}

/** Queues what is not there yet. The check and the insert are one transaction, so racing writers add a link once. */
export function enqueue(core: Core, links: LinkToQueue[], order: Order): Enqueued {
  return core.db.transaction(() => {
    const result: Enqueued = { queued: [], duplicates: [], archived: [] };
    const after = order.after ?? core.queries.lastId();
    const asked = modeFromWords(modeWords(order.mode));
    const usual = describeMode(order.mode, core);
    for (const link of links) {
      const task = toNewTask(link, link.mode ? describeMode({ ...link.mode, ...asked }, core) : usual, order);
      const earlier = core.queries.sameLink(task.identity, task.variant, task.entryKey);
      const duplicate = earlier.find((other) =>
        order.force ? other.id > after || (isUnfinished(other) && other.forced) : stillCounts(other, order.parent),
      );
      const ended = earlier.find(({ status }) => status === 'failed' || status === 'cancelled');
      if (duplicate) result.duplicates.push(duplicate);
      else if (!order.force && isArchived(core, task)) result.archived.push(link);
      else {
        if (ended) core.tasks.revive(ended.id, task);
        result.queued.push(ended?.id ?? core.tasks.insert(task));
      }
    }
    for (const duplicate of result.duplicates) {
      if (isUnfinished(duplicate)) core.tasks.promote(duplicate.id, order.priority);
      if (isUnfinished(duplicate) && asked.partial)
        core.tasks.setMode(duplicate.id, modeWords({ ...modeFromWords(duplicate.mode), partial: true }));
      order.onDuplicate?.(duplicate);
    }
    follow(core, result, order);
    return result;
  });
}

export interface Intake extends Order {
  /** Where to go on after a restart. */
  from?: number;
  /** Runs inside each chunk's transaction, before it; false ends the intake. */
  onChunk?(end: number): boolean;
}

/** Queues a list of any length in chunks, so that the bot keeps answering. Returns what became of its links. */
export async function enqueueAll(core: Core, set: LinkSet, intake: Intake): Promise<Receipt> {
  const order = { after: core.queries.lastId(), ...intake };
  let total = emptyReceipt();
  for (let start = intake.from ?? 0; start === (intake.from ?? 0) || start < set.links.length; start += CHUNK) {
    const links = set.links.slice(start, start + CHUNK);
    const chunk = start === 0 ? { ...set, links } : { links, invalid: [], invalidCount: 0 };
    const write = (): Receipt | undefined =>
      intake.onChunk?.(start + links.length) === false ? undefined : enqueueSet(core, chunk, order);
    // Flushing the last chunk flushes the log before it.
    const receipt = start + CHUNK >= set.links.length ? core.db.durably(write) : core.db.transaction(write);
    if (!receipt) break;
    total = addUp(total, receipt);
    core.changes.notifyAll();
    await setImmediate();
  }
  return total;
}

/** Queues a few links, and adds what became of them to the receipts of the order's batches. */
export function enqueueSet(core: Core, set: LinkSet, order: Order): Receipt {
  const { queued, duplicates, archived } = enqueue(core, set.links, order);
  const receipt: Receipt = {
    queued: queued.length,
    duplicates: duplicates.length + archived.length,
    invalid: set.invalidCount,
    firstInvalid: set.invalid,
    archived: archived.slice(0, NAMED).map(({ url }) => ({ url, mode: modeWords(order.mode) })),
    notes: [],
  };
  for (const { id } of order.batches ?? []) core.batches.amendReceipt(id, (before) => addUp(before, receipt));
  return receipt;
}

const addUp = (a: Receipt, b: Receipt): Receipt => ({
  queued: a.queued + b.queued,
  duplicates: a.duplicates + b.duplicates,
  invalid: a.invalid + b.invalid,
  firstInvalid: [...a.firstInvalid, ...b.firstInvalid].slice(0, NAMED),
  archived: [...a.archived, ...b.archived].slice(0, NAMED),
  notes: a.notes,
});

function describeMode(mode: Mode, { config }: Core): { mode: string; variant: string; wholeList: boolean } {
  return {
    mode: modeWords(mode),
    variant: variantOf(mode, config.MAX_VIDEO_QUALITY),
    wholeList: !!mode.playlist,
  };
}

function toNewTask(
  { url, entryKey, position, title }: LinkToQueue,
  { mode, variant, wholeList }: ReturnType<typeof describeMode>,
  order: Order,
): NewTask {
  const identity = identify(url);
  const isList = wholeList && /[?&]list=/.test(url);
  if (isList) identity.videoId = null;
  return {
    url,
    identity,
    mode,
    variant,
    entryKey: entryKey ?? (isList ? 'list' : ''),
    position,
    title,
    priority: order.priority,
    forced: !!order.force,
    parent: order.parent,
  };
}

/** A collection may have grown and a live address names a new broadcast, so those count only while they run. */
function stillCounts(other: Task & { sameHash: number }, parent: Task | undefined): boolean {
  if (isUnfinished(other)) return true;
  if (other.status !== 'completed') return false;
  const isAncestor = !!parent && !!other.sameHash && rootOf(other) === rootOf(parent);
  return other.kind === 'video' ? hasItsFile(other) : isAncestor;
}

function isArchived(core: Core, { identity, variant, entryKey }: NewTask): boolean {
  const archiveId = archiveCovers(variant) && entryKey === '' ? archiveIdOf(identity.videoId) : null;
  return !!archiveId && core.archive.has(archiveId);
}

function follow(core: Core, { queued, duplicates }: Enqueued, { batches = [], claims = [] }: Order): void {
  const twins = duplicates.map(({ id }) => id);
  for (const { id, chatId } of batches) {
    core.batches.join(id, 'own', queued);
    // `autodl get` waits for a duplicate; a card only points at it.
    core.batches.join(id, chatId === null ? 'own' : 'duplicate', twins);
  }
  for (const claim of claims) {
    for (const id of [...queued, ...twins]) core.deliveries.owe(id, claim);
    for (const duplicate of duplicates) if (duplicate.status === 'completed') core.deliveries.fulfil(duplicate);
  }
}

import { setImmediate } from 'node:timers/promises';
import type { ResultOf } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import type { StoredRecipient } from '../../library/owed-store.ts';
import { modeFromWords } from '../../links/mode.ts';
import { runSteps, STEP_ROWS } from '../../utils/async/steps.ts';
import { formatCount } from '../../utils/format.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { PRIORITY, rootOf, type Task } from '../tasks/task.ts';
import { type EnqueueOptions, enqueue } from './enqueue.ts';
import { identifyFeedItems, identifyInSteps } from './feed-identity.ts';
import type { LinkToQueue } from './new-task.ts';

const MAX_DEPTH = 4;
const MAX_NOTES = 10;

/** A collection whose entries are being queued. */
export interface Expansion {
  name: string;
  warnings: string[];
  entries: LinkToQueue[];
  options: EnqueueOptions;
  /** The chats that were owed a post, and so are owed its videos. */
  recipients: StoredRecipient[];
  /** Of the entries so far: how many were queued, and how many were known already. */
  queued: number;
  known: number;
  filesGone: number;
}

/** Completes a collection's task and queues its entries in its place. `begun` comes from `queueEntriesAhead`. */
export function expand(core: Core, task: Task, listing: ResultOf<'entries'>, worker: string, begun?: Expansion): void {
  if (task.depth >= MAX_DEPTH) {
    const failure = { class: 'unsupported', message: `It is a collection more than ${MAX_DEPTH} levels deep` } as const;
    core.tasks.requeueOrFail(task, { status: 'failed', spend: true, failure, worker });
    return;
  }
  const expansion = begun ?? beginExpansion(core, task, listing, identifyFeedItems(core, task.url, listing.entries));
  const { name, warnings } = expansion;
  const batches = core.batches.owning(task.id);
  core.tasks.complete(task, { title: name, kind: 'collection', warnings, worker });
  const { queued, known, filesGone } = queueNext(core, expansion, Infinity);

  const counts = `${name}: ${formatCount(queued)} queued${known ? `, ${formatCount(known)} duplicate` : ''}.`;
  const note = [counts, ...warnings].join(' ');
  for (const batch of batches) {
    core.batches.markAsCollection(batch.id, task.id);
    if (batch.receipt.queued === 1) core.batches.nameIfUnnamed(batch.id, name);
    // A cut is always told, however many collections there are.
    core.batches.amendReceipt(batch.id, (receipt) => ({
      ...receipt,
      isPost: receipt.isPost ?? (!!listing.post && receipt.queued === 1),
      filesGone: receipt.filesGone + filesGone,
      notes: (warnings.length > 0 ? [note, ...receipt.notes] : [...receipt.notes, note]).slice(0, MAX_NOTES),
    }));
  }
}

/**
 * Queues all but the last chunk of a long listing, a transaction at a time, so that the service keeps answering.
 * The collection's task is still running then, so after a crash it is listed again and the rest is queued.
 */
export async function queueEntriesAhead(
  core: Core,
  task: Task,
  listing: ResultOf<'entries'>,
  untilStored: <T>(write: () => T | Promise<T>) => Promise<T>,
): Promise<Expansion | undefined> {
  if (listing.entries.length <= STEP_ROWS || task.depth >= MAX_DEPTH) return undefined;
  const whileClaimed = (write: () => Expansion): Promise<Expansion | undefined> =>
    untilStored(() => core.db.transaction(() => (core.tasks.holdsClaim(task) ? write() : undefined)));
  const identify = (): Promise<LinkToQueue[]> =>
    runSteps(identifyInSteps(core, task.url, listing.entries), (step) => core.db.transaction(step));
  const links = await untilStored(identify);
  let expansion = await whileClaimed(() => beginExpansion(core, task, listing, links));
  while (expansion && expansion.entries.length - expansion.queued - expansion.known > STEP_ROWS) {
    const before = expansion;
    expansion = await whileClaimed(() => queueNext(core, before, STEP_ROWS));
    await setImmediate();
  }
  return expansion;
}

function beginExpansion(core: Core, task: Task, listing: ResultOf<'entries'>, links: LinkToQueue[]): Expansion {
  const cap = core.config.MAX_PLAYLIST_VIDEOS;
  // Nested collections share their root's cap. One is added because this collection was itself counted as an entry.
  const budget = task.rootId === null ? cap : (core.tasks.get(task.rootId)?.budget ?? cap - 1) + 1;
  const entries = links.slice(0, budget);
  core.tasks.setBudget(rootOf(task), budget - entries.length);
  const cut =
    entries.length < listing.entries.length
      ? [`Cut to the first ${formatCount(entries.length)} entries (MAX_PLAYLIST_VIDEOS is ${formatCount(cap)}).`]
      : [];
  const asked = modeFromWords(task.mode);
  const dropsName = asked.name !== undefined && entries.length > 1;
  const unnamed = dropsName ? ['A name is for one video, so the entries keep their own titles.'] : [];

  const batches = core.batches.owning(task.id);
  const isFromTerminal = task.priority === PRIORITY.terminal || batches.some(({ source }) => source === 'terminal');
  const listPriority = isFromTerminal ? PRIORITY.terminal : PRIORITY.list;
  const name = listing.title || task.title || hidePasswords(task.url);
  return {
    name,
    recipients: listing.post ? core.items.owed.recipientsOfPost(task.id, name) : [],
    warnings: [...cut, ...unnamed, ...listing.warnings],
    entries,
    options: {
      mode: { ...asked, playlist: false, name: dropsName ? undefined : asked.name },
      // The few videos of a post are as urgent as its link was.
      priority: listing.post ? task.priority : listPriority,
      force: task.forced,
      subscriptionId: task.subscriptionId ?? undefined,
      parent: task,
      requestStart: core.queries.lastId(),
    },
    queued: 0,
    known: 0,
    filesGone: 0,
  };
}

function queueNext(core: Core, expansion: Expansion, count: number): Expansion {
  const { entries, options, queued, known, filesGone } = expansion;
  const start = queued + known;
  const batches = options.parent && core.batches.owning(options.parent.id);
  const result = enqueue(core, entries.slice(start, start + count), { ...options, batches });
  const taskIds = [...result.queued, ...result.duplicates.map(({ id }) => id)];
  if (options.parent) core.subscriptions.entries.addInner(options.parent.id, taskIds);
  core.items.owed.add(expansion.recipients, taskIds);
  return {
    ...expansion,
    queued: queued + result.queued.length,
    known: known + result.duplicates.length + result.archived.length,
    filesGone: filesGone + result.filesGone,
  };
}

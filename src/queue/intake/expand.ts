import type { ResultOf } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { modeFromWords } from '../../links/mode.ts';
import { formatCount } from '../../utils/format.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { PRIORITY, rootOf, type Task } from '../tasks/task.ts';
import { enqueue } from './enqueue.ts';
import { identifyFeedItems } from './feed-identity.ts';

const MAX_DEPTH = 4;
const MAX_NOTES = 10;

/** Completes a collection's task and queues its entries in its place. */
export function expand(core: Core, task: Task, listing: ResultOf<'entries'>, worker: string): void {
  if (task.depth >= MAX_DEPTH) {
    const failure = { class: 'unsupported', message: `It is a collection more than ${MAX_DEPTH} levels deep` } as const;
    core.tasks.requeueOrFail(task, { status: 'failed', spend: true, failure, worker });
    return;
  }
  const cap = core.config.MAX_PLAYLIST_VIDEOS;
  // Nested collections share their root's cap. One is added because this collection was itself counted as an entry.
  const budget = task.rootId === null ? cap : (core.tasks.get(task.rootId)?.budget ?? cap - 1) + 1;
  const entries = identifyFeedItems(core, task.url, listing.entries).slice(0, budget);
  core.tasks.setBudget(rootOf(task), budget - entries.length);
  const name = listing.title || task.title || hidePasswords(task.url);
  const cut =
    entries.length < listing.entries.length
      ? [`Cut to the first ${formatCount(entries.length)} entries (MAX_PLAYLIST_VIDEOS is ${formatCount(cap)}).`]
      : [];
  const asked = modeFromWords(task.mode);
  const dropsName = asked.name !== undefined && entries.length > 1;
  const unnamed = dropsName ? ['A name is for one video, so the entries keep their own titles.'] : [];
  const warnings = [...cut, ...unnamed, ...listing.warnings];

  const batches = core.batches.owning(task.id);
  core.tasks.complete(task, { title: name, kind: 'collection', warnings, worker });
  const mode = { ...asked, playlist: false, name: dropsName ? undefined : asked.name };
  const priority =
    task.priority === PRIORITY.terminal || batches.some(({ source }) => source === 'terminal')
      ? PRIORITY.terminal
      : PRIORITY.list;
  const { queued, duplicates, archived, filesGone } = enqueue(core, entries, {
    mode,
    priority,
    force: task.forced,
    batches,
    subscriptionId: task.subscriptionId ?? undefined,
    parent: task,
  });

  const known = duplicates.length + archived.length;
  const note = [
    `${name}: ${formatCount(queued.length)} queued${known ? `, ${formatCount(known)} duplicate` : ''}.`,
    ...warnings,
  ].join(' ');
  for (const batch of batches) {
    core.batches.markAsCollection(batch.id, task.id);
    if (batch.receipt.queued === 1) core.batches.nameIfUnnamed(batch.id, name);
    // A cut is always told, however many collections there are.
    core.batches.amendReceipt(batch.id, (receipt) => ({
      ...receipt,
      filesGone: receipt.filesGone + filesGone,
      notes: (warnings.length > 0 ? [note, ...receipt.notes] : [...receipt.notes, note]).slice(0, MAX_NOTES),
    }));
  }
}

import { batchWait, runningInBatch, tasksInBatch } from '../../actions/batches.ts';
import { failuresByCause, withWait } from '../../actions/status.ts';
import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Core } from '../../core.ts';
import { identify, namesPlaylistToo } from '../../links/identity.ts';
import { type Batch, isOver, sizeOf } from '../../queue/tasks/batch.ts';
import { isLateDuplicate, isUnfinished, type Task } from '../../queue/tasks/task.ts';
import { formatBar, formatBytes, formatCount, formatSpan, oneLine, shorten } from '../../utils/format.ts';
import { describeFilesGone, describeInvalid, describeReceipt } from '../../views/receipts.ts';
import {
  describeFailures,
  describeProgress,
  describeTask,
  describeWait,
  fractionOf,
  nameOf,
  whereIs,
} from '../../views/tasks.ts';
import type { ChatData } from '../chat-data.ts';
import { button } from '../telegram/buttons.ts';
import { bold, type Content, code, inline, type Keyboard, lines, type Text } from '../telegram/text.ts';
import type { Card } from './card-store.ts';

// What a card says. It is always drawn from the database, so it is the same after a restart.

const BAR_WIDTH = 14;
const SHOWN = 3;
const ICONS = { pending: '⏳', processing: '⬇️', completed: '✅', failed: '❌', cancelled: '🚫' };

type Line = Text | false | undefined;

/** Whether the card is about one video, as against a list or a collection. */
export const isSingle = (batch: Batch): boolean =>
  batch.label === null && sizeOf(batch) <= 1 && batch.receipt.notes.length === 0;

export function renderCard(data: ChatData, batch: Batch, card: Card): Content {
  const { core, deliveries } = data;
  const [task] = isSingle(batch) ? tasksInBatch(core, batch.id, 'own', 1) : [];
  const duplicates = tasksInBatch(core, batch.id, 'duplicate', SHOWN);
  const body = task
    ? taskLines(core, task)
    : sizeOf(batch) > 0
      ? batchLines(core, batch)
      : [batch.label !== null && bold(oneLine(batch.label))];
  const text = lines(...body, ...receiptLines(core, batch, card, duplicates));
  const again =
    duplicates.some(({ status }) => status === 'completed') ||
    batch.receipt.archived.length > 0 ||
    isLateDuplicate(task);
  const lone = task ?? (sizeOf(batch) === 0 && batch.receipt.duplicates === 1 ? duplicates[0] : undefined);
  const buttons: Keyboard = [
    [...(lone ? taskButtons(lone, deliveries.isPending(lone.id, card.chatId)) : []), ...batchButtons(data, batch)],
    again
      ? [
          button(
            lone || batch.receipt.duplicates === 1 ? 'Download again' : 'Download duplicates again',
            'again',
            batch.id,
          ),
        ]
      : [],
  ];
  return { text, buttons };
}

/** The message that closes a list. Unlike an edit, it makes the phone ring. */
export function renderSummary(data: ChatData, batch: Batch): Content {
  const { core } = data;
  const heading = inline(
    `${batch.failed > 0 ? '⚠️' : batch.completed > 0 ? '✅' : '🚫'} `,
    bold(titleOf(batch)),
    ` finished in ${formatSpan(core.clock() - batch.createdAt)}`,
  );
  const failures = describeFailures(failuresByCause(core, 2, batch.id));
  return {
    text: lines(heading, tally(batch), ...(failures.length > 0 ? ['', ...failures] : [])),
    buttons: [batchButtons(data, batch)],
  };
}

export const progressLine = ({ progress }: Task): string => {
  const fraction = fractionOf(progress);
  return `${fraction === undefined ? '' : `${formatBar(fraction, BAR_WIDTH)}\n`}${describeProgress(progress)}`;
};

const titleOf = (batch: Batch): string => shorten(oneLine(batch.label ?? `${formatCount(sizeOf(batch))} links`), 200);

function tally(batch: Batch): string {
  const others = (['failed', 'cancelled'] as const)
    .filter((status) => batch[status] > 0)
    .map((status) => `${formatCount(batch[status])} ${status}`);
  return [`${formatCount(batch.completed)} of ${formatCount(sizeOf(batch))} done`, ...others].join(' · ');
}

function taskLines(core: Core, task: Task): Line[] {
  const heading = inline(
    `${task.progress?.stage === 'recording' ? '🔴' : task.kind === 'skipped' ? '⏭' : ICONS[task.status]} `,
    bold(nameOf(task, 300)),
    ` #${task.id}${task.mode && ` ${task.mode}`}`,
  );
  if (task.status === 'processing') return [heading, progressLine(task)];
  if (task.status === 'pending') return [heading, describeWait(withWait(core, task).wait)];
  if (task.status === 'cancelled') return [heading, 'Cancelled.'];
  if (task.error)
    return [heading, `Failed. ${task.error.message}`, `${FAILURES[task.error.class].advice} Detail: /log ${task.id}`];
  if (task.kind === 'skipped') return [heading, `Skipped. ${task.warnings.join(' ')}`];
  const location = whereIs(task);
  const more = task.files.length > 1 ? `, and ${task.files.length - 1} more` : '';
  const done = task.duplicateOf
    ? `Already downloaded as #${task.duplicateOf}`
    : `Done · ${formatBytes(task.files[0]?.bytes ?? 0)}${more}`;
  return [heading, !!location && done, !!location && code(location), ...task.warnings.map((warning) => `⚠️ ${warning}`)];
}

function batchLines(core: Core, batch: Batch): Line[] {
  const over = isOver(batch);
  const running = runningInBatch(core, batch.id);
  const waiting = !over && running.length === 0 ? batchWait(core, batch.id) : undefined;
  const ended = batch.completed + batch.failed + batch.cancelled;
  return [
    inline(`${over ? (batch.completed === sizeOf(batch) ? '✅' : '⚠️') : '📋'} `, bold(titleOf(batch))),
    !over && formatBar(ended / sizeOf(batch), BAR_WIDTH),
    tally(batch),
    ...running.slice(0, SHOWN).map((task) => `⬇️ ${nameOf(task, 40)} · ${describeProgress(task.progress)}`),
    running.length > SHOWN && `and ${running.length - SHOWN} more running`,
    describeWait(waiting),
  ];
}

function receiptLines(core: Core, batch: Batch, card: Card, duplicates: Task[]): Line[] {
  const { receipt } = batch;
  const isOneNewLink = receipt.queued === 1 && receipt.duplicates + receipt.invalid === 0;
  // A card for one link hides the counts once it has finished, or has a collection's own counts to show.
  const hidesCounts = isOneNewLink && (receipt.notes.length > 0 || (isOver(batch) && card.messageId !== null));
  const counts = batch.state === 'reading' ? 'Reading the list…' : !hidesCounts && describeReceipt(receipt);
  const known = (task: Task): Text =>
    task.status === 'completed' && task.files[0]
      ? inline(`Already downloaded as #${task.id}: `, code(whereIs(task) ?? ''))
      : `Already ${isUnfinished(task) ? 'in the queue' : 'known'} as #${task.id}: ${describeTask(withWait(core, task))}`;
  return [
    counts,
    describeFilesGone(receipt),
    ...receipt.notes.map((note) => shorten(oneLine(note), 250)),
    ...duplicates.map(known),
    ...receipt.archived.slice(0, SHOWN).map(({ url }) => `In the imported archive: ${shorten(url, 80)}`),
    ...describeInvalid(receipt),
  ];
}

function taskButtons(task: Task, isBeingSent: boolean): Keyboard[number] {
  const canSend = task.status === 'completed' && task.files.length > 0 && !isBeingSent;
  return [
    ...(task.progress?.stage === 'recording' ? [button('⏹ Stop', 'stop', task.id)] : []),
    ...(canSend ? [button('Send', 'send', task.id)] : []),
    ...(task.entryKey === '' && namesPlaylistToo(task.url, identify(task.url))
      ? [button('Whole playlist', 'playlist', task.id)]
      : []),
  ];
}

function batchButtons({ cardStore }: ChatData, batch: Batch): Keyboard[number] {
  if (!isOver(batch)) return [button('Cancel', 'cancel', batch.id)];
  if (batch.failed + batch.cancelled === 0) return [];
  const retry = button('Retry', 'retry', batch.id);
  const canKeep = cardStore.partialTaskIds(batch.id, 1).length > 0;
  return canKeep ? [retry, button('Keep what arrived', 'keepPartial', batch.id)] : [retry];
}

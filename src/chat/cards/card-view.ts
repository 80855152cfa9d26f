import {
  batchWait,
  canKeepPartial,
  countSkippedIn,
  countWithheldIn,
  runningInBatch,
  tasksInBatch,
} from '../../actions/queue/batches.ts';
import { failuresByCause, withWait } from '../../actions/queue/status.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { type Batch, isOver, sizeOf } from '../../queue/tasks/batch.ts';
import { isLateDuplicate, isUnfinished, type Task } from '../../queue/tasks/task.ts';
import { formatBar, formatCount, formatSpan, oneLine, shorten } from '../../utils/format.ts';
import { describeWithheldCount } from '../../views/library/upgrades.ts';
import { describeProgress } from '../../views/queue/progress.ts';
import { describeFilesGone, describeInvalid, describeReceipt } from '../../views/queue/receipts.ts';
import { describeFailures, describeTask, describeWait, nameOf, whereIs } from '../../views/queue/tasks.ts';
import type { ChatData } from '../chat-data.ts';
import { button } from '../messaging/buttons.ts';
import { bold, type Content, code, inline, type Keyboard, type Line, lines, type Text } from '../messaging/text.ts';
import { renderOffers } from '../offers/offer-view.ts';
import type { Card } from '../stores/card-store.ts';
import { BAR_WIDTH, headingOf, modeText, taskButtons, taskLines } from './lone-card.ts';

// What a card says. It is always drawn from the database, so it is the same after a restart.

const SHOWN = 3;
/** Up to this size, all the tasks of a batch may be read or written at once. */
const SMALL_BATCH = 1000;

/** Whether the card is about one video, as against a list or a collection. */
export const isSingle = (batch: Batch): boolean =>
  batch.label === null && sizeOf(batch) <= 1 && batch.receipt.notes.length === 0;

/** Whether a file comes to the chat by itself, or may yet. It then makes the phone ring in place of the card. */
export function fileFollows({ core, deliveries }: ChatData, batch: Batch, card: Card): boolean {
  if (!isOver(batch)) return !!card.expectsFile;
  if (!isSingle(batch) && !batch.receipt.isPost) return false;
  const tasks = [...tasksInBatch(core, batch.id, 'own', SMALL_BATCH), ...tasksInBatch(core, batch.id, 'duplicate', 1)];
  const isAwaited = (task: Task): boolean =>
    !!card.expectsFile || deliveries.isPending(task.duplicateOf ?? task.id, card.chatId);
  return tasks.some((task) => (task.files.length > 0 || isUnfinished(task)) && isAwaited(task));
}

export function renderCard(data: ChatData, batch: Batch, card: Card): Content {
  const { core } = data;
  const [task] = isSingle(batch) ? tasksInBatch(core, batch.id, 'own', 1) : [];
  const duplicates = tasksInBatch(core, batch.id, 'duplicate', SHOWN);
  const isLoneDuplicate = isSingle(batch) && !task && batch.receipt.duplicates === 1;
  const lone = isLoneDuplicate ? duplicates[0] : task;
  const follows = fileFollows(data, batch, card);
  const offers = renderOffers(data, batch.id);

  const text = lines(
    ...(task ? taskLines(core, task, follows) : batchLines(data, batch)),
    isLoneDuplicate && lone && headingOf(core, lone),
    ...receiptLines(core, batch),
    ...duplicates.map((duplicate) => duplicateLine(core, duplicate, follows)),
    ...batch.receipt.archived.slice(0, SHOWN).map(({ url }) => `In the imported archive: ${shorten(url, 80)}`),
    ...describeInvalid(batch.receipt),
    ...offers.lines,
  );
  const hasDownloaded =
    duplicates.some(({ status }) => status === 'completed') ||
    batch.receipt.archived.length > 0 ||
    isLateDuplicate(task);
  const againLabel = lone || batch.receipt.duplicates === 1 ? 'Download again' : 'Download duplicates again';
  const buttons: Keyboard = [
    [...(lone ? taskButtons(lone, follows) : []), ...batchButtons(data, batch, card)],
    hasDownloaded ? [button(againLabel, 'again', batch.id)] : [],
    ...offers.buttons,
  ];
  return { text, buttons };
}

/** The message that tells a batch's end. Unlike an edit, it makes the phone ring. */
export function renderSummary(data: ChatData, batch: Batch, card: Card): Content {
  const { core } = data;
  const [task] = isSingle(batch) ? tasksInBatch(core, batch.id, 'own', 1) : [];
  if (task) return { text: describeEnd(task) };
  const heading = inline(
    `${summaryIcon(batch)} `,
    bold(titleOf(batch)),
    ` finished in ${formatSpan(core.clock() - batch.createdAt)}`,
  );
  const failures = describeFailures(failuresByCause(core, 2, batch.id));
  return {
    text: lines(
      heading,
      tally(data, batch),
      withheldLine(core, batch),
      ...(failures.length > 0 ? ['', ...failures] : []),
    ),
    buttons: [batchButtons(data, batch, card)],
  };
}

export const countSkipped = ({ core }: ChatData, batch: Batch): number =>
  sizeOf(batch) <= SMALL_BATCH ? countSkippedIn(core, batch.id) : 0;

/** It names the video, since a notification shows nothing of the card. */
function describeEnd(task: Task): string {
  if (task.status === 'failed') return `❌ This one failed: ${nameOf(task)}`;
  return task.files.length > 0
    ? `✅ This one is finished: ${nameOf(task)}`
    : `⏭ This one was left out: ${nameOf(task)}`;
}

function summaryIcon({ failed, completed }: Batch): string {
  if (failed > 0) return '⚠️';
  return completed > 0 ? '✅' : '🚫';
}

const titleOf = (batch: Batch): string => shorten(oneLine(batch.label ?? `${formatCount(sizeOf(batch))} links`), 200);

function tally(data: ChatData, batch: Batch): string {
  const skipped = countSkipped(data, batch);
  const others = Object.entries({ skipped, failed: batch.failed, cancelled: batch.cancelled })
    .filter(([, count]) => count > 0)
    .map(([status, count]) => `${formatCount(count)} ${status}`);
  return [`${formatCount(batch.completed - skipped)} of ${formatCount(sizeOf(batch))} finished`, ...others].join(' · ');
}

const withheldLine = (core: CoreHandle, batch: Batch): Line => describeWithheldCount(countWithheldIn(core, batch.id));

function batchLines(data: ChatData, batch: Batch): Line[] {
  const { core } = data;
  if (sizeOf(batch) === 0) return [batch.label !== null && inline(bold(titleOf(batch)), modeSuffix(core, batch))];
  const over = isOver(batch);
  const running = runningInBatch(core, batch.id);
  const waiting = !over && running.length === 0 ? batchWait(core, batch.id) : undefined;
  const ended = batch.completed + batch.failed + batch.cancelled;
  const endIcon = batch.completed === sizeOf(batch) ? '✅' : '⚠️';
  return [
    inline(`${over ? endIcon : '📋'} `, bold(titleOf(batch)), modeSuffix(core, batch)),
    !over && formatBar(ended / sizeOf(batch), BAR_WIDTH),
    tally(data, batch),
    over && withheldLine(core, batch),
    ...running.slice(0, SHOWN).map((task) => `⬇️ ${nameOf(task, 40)} · ${describeProgress(task.progress)}`),
    running.length > SHOWN && `and ${running.length - SHOWN} more downloading`,
    describeWait(waiting),
  ];
}

/** Judged by the first tasks, since a list may have hundreds of thousands. */
function modeSuffix(core: CoreHandle, batch: Batch): string {
  const tasks = tasksInBatch(core, batch.id, sizeOf(batch) > 0 ? 'own' : 'duplicate', 20);
  const modes = [...new Set(tasks.map(({ mode }) => modeText(core, mode)))];
  if (modes.length === 0) return '';
  return ` · ${modes.length > SHOWN ? 'several modes' : modes.join(', ')}`;
}

function receiptLines(core: CoreHandle, batch: Batch): Line[] {
  const { receipt } = batch;
  const isOneLink = receipt.queued + receipt.duplicates === 1 && receipt.invalid === 0;
  // The counts of one link say nothing that its card does not. An uploaded list has a label, and always shows them.
  const hidesCounts = isOneLink && (batch.label === null || receipt.notes.length > 0);
  const counts = batch.state === 'reading' ? 'Reading the list…' : !hidesCounts && describeReceipt(receipt);
  return [counts, describeFilesGone(receipt), ...notesOf(core, batch).map((note) => shorten(oneLine(note), 250))];
}

/** The note of a lone collection repeats its name and its count, which is news only while a playlist runs. */
function notesOf(core: CoreHandle, batch: Batch): string[] {
  const { notes, queued, isPost } = batch.receipt;
  const isLoneCollection = queued === 1 && notes.length === 1;
  const hasNoNews = isLoneCollection && isOver(batch) && tasksInBatch(core, batch.id, 'duplicate', 1).length === 0;
  return isPost || hasNoNews ? (tasksInBatch(core, batch.id, 'collection', 1)[0]?.warnings ?? []) : notes;
}

function duplicateLine(core: CoreHandle, task: Task, follows: boolean): Text {
  const location = task.status === 'completed' && whereIs(task);
  if (location) return inline(`Already downloaded as #${task.id}`, follows ? '' : inline(': ', code(location)));
  return `Already ${isUnfinished(task) ? 'in the queue' : 'known'} as #${task.id}: ${describeTask(withWait(core, task))}`;
}

function batchButtons(data: ChatData, batch: Batch, card: Card): Keyboard[number] {
  if (!isOver(batch)) return [button('Cancel', 'cancel', batch.id)];
  const buttons: Keyboard[number] = [];
  if (batch.failed + batch.cancelled > 0) buttons.push(button('Retry', 'retry', batch.id));
  const hasPartToKeep = batch.failed > 0 && canKeepPartial(data.core, batch.id);
  if (hasPartToKeep) buttons.push(button('Keep what arrived', 'keepPartial', batch.id));
  if (offersSendAll(data, batch, card)) buttons.push(button('Send all', 'sendAll', batch.id));
  return buttons;
}

function offersSendAll(data: ChatData, batch: Batch, card: Card): boolean {
  const isLoneRequest = isSingle(batch) && batch.receipt.duplicates <= 1;
  const isTooLong = sizeOf(batch) + batch.receipt.duplicates > SMALL_BATCH;
  if (isLoneRequest || isTooLong || card.sendsAll || fileFollows(data, batch, card)) return false;
  const hasKnownFile = tasksInBatch(data.core, batch.id, 'duplicate', SHOWN).some(({ files }) => files.length > 0);
  return hasKnownFile || batch.completed > countSkipped(data, batch);
}

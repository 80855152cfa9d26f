import { basename } from 'node:path';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { describeFailure } from '../../bot-api/failures.ts';
import { isStorageError } from '../../database/errors.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { Content } from '../messaging/text.ts';
import type { Delivery } from '../stores/delivery-store.ts';
import type { DeliveryContext } from './delivery-context.ts';
import { deletedNote, type OwedItem, unsentNote } from './file-view.ts';
import type { FileOutcome, Sent, Unsent } from './outgoing.ts';
import { hasOtherFile, owedItem } from './owed-item.ts';
import { sendFile } from './send-file.ts';
import { sendPart } from './send-part.ts';

const POSTPONED_SECONDS = 5;

/** Sends the first file or part that a delivery still lacks, or says why not. */
export async function sendNextOf(context: DeliveryContext, delivery: Delivery): Promise<void> {
  const { core, deliveries, record } = context;
  const item = owedItem(context, delivery);
  const [main] = item.files;
  const index = firstOpenIndex(delivery.results);
  const file = delivery.inParts ? main : item.files[index];
  if (!file) {
    if (!main) await sendNote(context, delivery, deletedNote(item));
    return record(() => deliveries.remove(delivery.id));
  }

  const outcome = await trySending(context, delivery, { item, file, index });
  if (outcome.kind === 'skipped') return;
  // A failure of the earlier file says nothing about the new one, and its part is no part of that.
  const isComplete = outcome.kind === 'sent' && !delivery.inParts;
  if (!isComplete && hasOtherFile(context, delivery, item)) return;
  if (outcome.kind !== 'postponed') return settle(context, delivery, { item, index }, outcome);
  const now = core.clock();
  if (now - (delivery.waitsSince ?? now) > DAY)
    return settle(context, delivery, { item, index }, failed(delivery, file, outcome.reason));
  return record(() => deliveries.postpone(delivery, { ...outcome, now, until: now + POSTPONED_SECONDS }));
}

export async function sendNote(context: DeliveryContext, delivery: Delivery, note: Content): Promise<void> {
  const { outbox, sentMessages, record } = context;
  const { chatId, itemId } = delivery;
  const messageId = await outbox.call(chatId, () => outbox.send(delivery, note));
  if (messageId) await record(() => sentMessages.add({ chatId, messageId }, { taskId: itemId }));
}

function firstOpenIndex(results: Delivery['results']): number {
  return results.includes(null) ? results.indexOf(null) : results.length;
}

async function trySending(
  context: DeliveryContext,
  delivery: Delivery,
  { item, file, index }: { item: OwedItem; file: PlacedFile; index: number },
): Promise<FileOutcome> {
  const hasTitle = file.role === 'media' && file === item.files[0];
  const caption = hasTitle ? (item.title ?? '') : basename(file.path);
  try {
    return await (delivery.inParts ? sendPart : sendFile)(context, delivery, { ...file, item, index, caption });
  } catch (error) {
    if (context.signal.aborted || isStorageError(error)) throw error;
    return failed(delivery, file, describeFailure(error));
  }
}

const failed = (delivery: Delivery, { path }: PlacedFile, cause: string): Unsent => ({
  kind: 'unsent',
  note: unsentNote(cause, path, delivery.id),
  pause: 'failed',
  endsDelivery: true,
});

/** Stores the outcome. A delivery that has nothing more to try ends, or waits for a button if some of it failed. */
async function settle(
  context: DeliveryContext,
  delivery: Delivery,
  { item, index }: { item: OwedItem; index: number },
  outcome: Sent | Unsent,
): Promise<void> {
  const { deliveries, uploader, record } = context;
  const { id } = delivery;
  const { note, pause, endsDelivery }: Partial<Unsent> = outcome.kind === 'unsent' ? outcome : {};
  if (note) await sendNote(context, delivery, note);
  await record(() => {
    if (outcome.kind === 'sent' && outcome.file) uploader.recordSent(outcome.file, item.id, outcome.key);
    if (outcome.kind === 'sent') deliveries.endWait(delivery);
    deliveries.setResult(id, index, !pause);
    // A button may have been pressed meanwhile.
    const { results, parts } = deliveries.get(id) ?? delivery;
    const hasMore = !endsDelivery && firstOpenIndex(results) < (parts ?? item.files).length;
    if (hasMore) return;
    if (results.includes(false)) deliveries.pause(id, pause ?? 'failed');
    else deliveries.remove(id);
  });
}

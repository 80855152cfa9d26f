import type { Origin } from '../../bot-api/origin.ts';
import type { Batch } from '../../queue/tasks/batch.ts';
import type { ChatData } from '../chat-data.ts';

/**
 * Makes the files of a batch due in the chat of its card, those of a post as an album. Returns how many are due.
 * After a stop or a failure, only the missing ones go, in reply to `replyTo`.
 */
export function sendBatch(
  { core, deliveries, transactions }: ChatData,
  batch: Batch,
  replyTo?: Origin['replyTo'],
): number {
  const count = transactions.durably(() => {
    const due = deliveries.sendBatch(batch.id, replyTo);
    if (batch.receipt.isPost) deliveries.makeAlbum(batch.id, batch.label);
    return due;
  });
  core.changes.notifyAll();
  return count;
}

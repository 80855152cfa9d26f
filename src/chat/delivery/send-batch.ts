import type { Batch } from '../../queue/tasks/batch.ts';
import type { ChatData } from '../chat-data.ts';

/** Makes the files of a batch due in the chat of its card, those of a post as an album. Returns how many are due. */
export function sendBatch({ core, cardStore, deliveries, transactions }: ChatData, batch: Batch): number {
  const count = transactions.transaction(() => {
    // The trigger acts when the flag is raised. A second tap while files are still going must not start them anew.
    if (deliveries.countOfBatch(batch.id) === 0) cardStore.stopSendingAll(batch.id);
    cardStore.sendAllFiles(batch.id);
    if (batch.receipt.isPost) deliveries.makeAlbum(batch.id);
    return deliveries.countOfBatch(batch.id);
  });
  core.changes.notifyAll();
  return count;
}

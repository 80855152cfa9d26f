import { openBatch } from '../actions/queue/batches.ts';
import type { Origin } from '../bot-api/origin.ts';
import type { CoreHandle } from '../core-handle.ts';
import type { BatchRef, NewBatch } from '../queue/tasks/batch.ts';
import type { ChatStores } from './stores/chat-stores.ts';

/** The core, with the stores that only chat uses. */
export interface ChatData extends ChatStores {
  core: CoreHandle;
}

/** Opens a batch whose card goes to this chat. */
export function openCard(
  { core, cardStore, transactions }: ChatData,
  origin: Origin,
  batch: Pick<NewBatch, 'label' | 'state'> = {},
): BatchRef {
  return transactions.transaction(() => {
    const opened = openBatch(core, { ...batch, source: 'chat' });
    cardStore.attach(opened.id, origin);
    return opened;
  });
}

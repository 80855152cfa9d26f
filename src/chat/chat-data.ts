import { openBatch } from '../actions/queue/batches.ts';
import type { Origin } from '../bot-api/origin.ts';
import type { Core } from '../core.ts';
import type { BatchRef, NewBatch } from '../queue/tasks/batch.ts';
import { CardStore } from './cards/card-store.ts';
import { DeliveryStore } from './delivery/delivery-store.ts';
import { SentMessageStore } from './sent-message-store.ts';

/** The core, with the stores that only chat uses. */
export interface ChatData {
  core: Core;
  cardStore: CardStore;
  deliveries: DeliveryStore;
  sentMessages: SentMessageStore;
}

export const openChatData = (core: Core): ChatData => ({
  core,
  cardStore: new CardStore(core.db),
  deliveries: new DeliveryStore(core.db),
  sentMessages: new SentMessageStore(core.db),
});

/** Opens a batch whose card goes to this chat. */
export function openCard(
  { core, cardStore }: ChatData,
  origin: Origin,
  batch: Pick<NewBatch, 'label' | 'state'> = {},
): BatchRef {
  return core.db.transaction(() => {
    const opened = openBatch(core, { ...batch, source: 'chat' });
    cardStore.attach(opened.id, origin);
    return opened;
  });
}

import type { Database } from '../../database/database.ts';
import { CardStore } from './card-store.ts';
import { ChatState } from './chat-state.ts';
import { CommandStore } from './command-store.ts';
import { DeliveryStore } from './delivery-store.ts';
import { InboxStore } from './inbox-store.ts';
import { OfferStore } from './offer-store.ts';
import { RenumberingStore } from './renumbering-store.ts';
import { SentMessageStore } from './sent-message-store.ts';
import { UnsentNoticeStore } from './unsent-notice-store.ts';
import { UploadStore } from './upload-store.ts';

/** All that chat stores. Only the files of this folder see the database. */
export interface ChatStores {
  /** Lets a write of chat's and an action be stored together. */
  transactions: Pick<Database, 'transaction' | 'durably' | 'unlessBusy'>;
  chatState: ChatState;
  cardStore: CardStore;
  commandStore: CommandStore;
  deliveries: DeliveryStore;
  inbox: InboxStore;
  offerStore: OfferStore;
  renumbering: RenumberingStore;
  sentMessages: SentMessageStore;
  unsentNotices: UnsentNoticeStore;
  uploadStore: UploadStore;
}

export const openChatStores = (db: Database): ChatStores => ({
  transactions: db,
  chatState: new ChatState(db),
  cardStore: new CardStore(db),
  commandStore: new CommandStore(db),
  deliveries: new DeliveryStore(db),
  inbox: new InboxStore(db),
  offerStore: new OfferStore(db),
  renumbering: new RenumberingStore(db),
  sentMessages: new SentMessageStore(db),
  unsentNotices: new UnsentNoticeStore(db),
  uploadStore: new UploadStore(db),
});

import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Content } from '../messaging/text.ts';
import type { Pause } from '../stores/delivery-store.ts';
import type { OwedItem } from './file-view.ts';
import type { SentFile } from './send-files.ts';

/** One of an item's files. `index` is its place in the delivery, or that of the part to send. */
export interface Outgoing extends PlacedFile {
  item: OwedItem;
  index: number;
  caption: string;
}

/** What became of one file or part of a delivery. */
export type FileOutcome =
  | Sent
  | Unsent
  /** The delivery is looked at anew, since it was stopped or its parts have changed. */
  | { kind: 'skipped' }
  /** It is tried again soon. With `isShared`, the reason holds for the lane's other files too. */
  | { kind: 'postponed'; reason: string; isShared: boolean };

export interface Sent {
  kind: 'sent';
  /** A worker of 1.1.0 does not tell. */
  file: SentFile | undefined;
  key: string;
}

export interface Unsent {
  kind: 'unsent';
  /** What is said in place of the file. */
  note: Content | undefined;
  /** Set when a button can make it go again. */
  pause?: Pause;
  /** The delivery's further files would fail in the same way. */
  endsDelivery?: boolean;
}

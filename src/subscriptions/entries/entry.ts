import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Facts } from '../../attempt/filters.ts';
import type { Recency } from '../recency.ts';

export type EntryState =
  /** It has no task. The subscription's options decide, each time anew, whether it gets one. */
  | 'open'
  | 'queued'
  /** It was downloaded, and is never queued again, whatever becomes of its files. */
  | 'done'
  /** A retry has downloaded it, which nobody has been told yet. */
  | 'recovered'
  | 'failed'
  | 'cancelled'
  /** A filter in YTDLP_ARGS turned it down. */
  | 'skipped';

/** An entry of a collection, as its subscription remembers it. */
export interface SeenEntry extends Recency {
  id: number;
  key: string;
  /** For a video inside an entry of several: that entry. */
  parentId: number | null;
  /** The name of its list within the collection, if that list is newest first. */
  list: string | null;
  seenAt: number;
  /** The collection still has it. */
  isListed: boolean;
  state: EntryState;
  taskId: number | null;
  /** Why its task failed or was skipped. */
  reason: string | null;
  errorClass: FailureClass | null;
  firstFailedAt: number | null;
  failedAt: number | null;
  retries: number;
  checksSinceFailure: number;
  isFeedItem: boolean;
  /** What the listing said, corrected by what an extraction said. */
  facts: Facts;
}

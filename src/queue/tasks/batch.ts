import type { Receipt } from './receipt.ts';
import type { Counts } from './task.ts';
import { STATUSES } from './task.ts';

export type Source = 'chat' | 'terminal' | 'web' | 'subscription';

/** The tasks of one request. */
export interface Batch extends Counts {
  id: number;
  source: Source;
  label: string | null;
  createdAt: number;
  /** `reading` while links are still being added, and `closed` once its end has been reported. */
  state: 'reading' | 'open' | 'closed';
  receipt: Receipt;
}

export type BatchRef = Pick<Batch, 'id' | 'source'>;

export interface NewBatch {
  source: Source;
  label?: string;
  state?: 'reading' | 'open';
  subscriptionId?: number;
}

/** A batch counts its `own` tasks. A `duplicate` belongs to an earlier batch, and a `collection` was replaced by its entries. */
export type Role = 'own' | 'duplicate' | 'collection';

export const sizeOf = (batch: Counts): number => STATUSES.reduce((sum, status) => sum + batch[status], 0);

export const isOver = (batch: Batch): boolean => batch.state !== 'reading' && batch.pending + batch.processing === 0;

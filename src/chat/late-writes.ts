import { isStorageError } from '../database/errors.ts';
import type { Service } from '../service/management.ts';
import type { ChatStores } from './stores/chat-stores.ts';

export type WriteContext = Pick<Service, 'writes'> & Pick<ChatStores, 'transactions'> & { signal: AbortSignal };

/**
 * Records that a message has gone out. While the database cannot be written, the write is retried in the background,
 * and its row counts as waiting so that it is not sent again.
 */
export class LateWrites {
  private readonly waiting = new Set<number>();

  constructor(private readonly context: WriteContext) {}

  isWaiting(row: number): boolean {
    return this.waiting.has(row);
  }

  write(row: number, write: () => void): void {
    const { transactions, writes, signal } = this.context;
    const writeAndRelease = (): void => {
      transactions.transaction(write);
      this.waiting.delete(row);
    };
    this.waiting.add(row);
    writes.untilStored(writeAndRelease, signal).catch((error) => {
      if (!isStorageError(error)) writes.logError(error);
    });
  }
}

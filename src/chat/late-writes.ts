import { isStorageError } from '../database/database.ts';
import type { Service } from '../service/management.ts';

export type WriteContext = Pick<Service, 'core' | 'writes'> & { signal: AbortSignal };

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
    const { core, writes, signal } = this.context;
    const writeAndRelease = (): void => {
      core.db.transaction(write);
      this.waiting.delete(row);
    };
    this.waiting.add(row);
    writes.untilStored(writeAndRelease, signal).catch((error) => {
      if (!isStorageError(error)) writes.logError(error);
    });
  }
}

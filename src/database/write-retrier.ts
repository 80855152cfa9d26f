import { messageOf } from '../utils/errors.ts';
import type { Logger } from '../utils/logger.ts';
import { Outage } from '../utils/logger.ts';
import { sleep } from '../utils/time.ts';
import { isStorageError } from './errors.ts';

const RETRY_SECONDS = 1;

/** Writes to a database that may be busy or full for a while, and logs each such outage once. */
export class WriteRetrier {
  private readonly outage: Outage;

  constructor(private readonly log: Logger) {
    this.outage = new Outage(log, 'The database');
  }

  get problem(): string | undefined {
    return this.outage.cause && `The database is unavailable: ${this.outage.cause}`;
  }

  /** Tries until it works. Throws when the signal ends the wait, or the error is not a temporary one. */
  async untilStored<T>(
    write: () => T | Promise<T>,
    signal: AbortSignal,
    onFailure?: (cause: string) => void,
  ): Promise<T> {
    for (let first = true; ; first = false) {
      try {
        const result = await write();
        // A first try may only have read, which works on a database that is full or locked.
        if (!first) this.outage.end();
        return result;
      } catch (error) {
        if (!isStorageError(error) || signal.aborted) throw error;
        this.outage.begin(messageOf(error));
        if (first) onFailure?.(messageOf(error));
        await sleep(RETRY_SECONDS, signal);
      }
    }
  }

  /** Tries once, for work that is repeated anyway. */
  tryOnce(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.logError(error);
    }
  }

  /** Ends the outage if the write works, and throws if not. */
  recheck(write: () => void): void {
    write();
    this.outage.end();
  }

  logError(error: unknown): void {
    if (isStorageError(error)) this.outage.begin(messageOf(error));
    else this.log.error({ err: error }, 'Unexpected error');
  }
}

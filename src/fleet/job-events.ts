import type { Redis } from 'ioredis';
import { type Progress, progressSchema } from '../attempt/executor.ts';
import { bareOutcome, failed, type Outcome, outcomeSchema } from '../attempt/outcome.ts';
import { sleep } from '../utils/time.ts';

const BLOCK_MS = 10_000;
const RETRY_SECONDS = 1;

export interface JobListeners {
  onProgress(jobId: string, progress: Progress): void;
  onEnd(jobId: string, outcome: Outcome): void;
}

/**
 * Follows BullMQ's stream of events. Its own QueueEvents stops for good at the first command that Redis refuses,
 * and cannot start where CLIENT SETNAME is denied.
 */
export class JobEvents {
  private readonly reader: Redis;
  private readonly closing = new AbortController();

  constructor(
    private readonly redis: Redis,
    private readonly stream: string,
    private readonly listeners: JobListeners,
  ) {
    this.reader = redis.duplicate().on('error', () => {});
    void this.follow();
  }

  /** An event holds a whole outcome, listings included. One that is cleared unread is made up for by its job. */
  async clear(): Promise<void> {
    await this.redis.xtrim(this.stream, 'MAXLEN', 0);
  }

  close(): void {
    this.closing.abort();
    this.reader.disconnect();
  }

  private async follow(): Promise<void> {
    const { signal } = this.closing;
    let lastId = '$';
    while (!signal.aborted) {
      try {
        const streams = await this.reader.xread('BLOCK', BLOCK_MS, 'STREAMS', this.stream, lastId);
        for (const [id, fields] of streams?.[0]?.[1] ?? []) {
          lastId = id;
          this.announce(toRecord(fields));
        }
      } catch {
        await sleep(RETRY_SECONDS, signal);
      }
    }
  }

  private announce({
    event,
    jobId = '',
    data = 'null',
    returnvalue = 'null',
  }: Record<string, string | undefined>): void {
    if (event === 'completed' || event === 'failed') this.listeners.onEnd(jobId, readOutcome(JSON.parse(returnvalue)));
    const progress = event === 'progress' && progressSchema.safeParse(JSON.parse(data)).data;
    if (progress) this.listeners.onProgress(jobId, progress);
  }
}

/** A job that ended with no value has lost its worker. */
export function readOutcome(value: unknown): Outcome {
  if (!value) return bareOutcome({ kind: 'crashed' });
  return (
    outcomeSchema.safeParse(value).data ?? bareOutcome(failed('unknown', 'A worker sent an outcome that is not valid'))
  );
}

/** Redis sends names and values in turn. */
const toRecord = (fields: string[]): Record<string, string | undefined> =>
  Object.fromEntries(fields.flatMap((name, index) => (index % 2 === 0 ? [[name, fields[index + 1]]] : [])));

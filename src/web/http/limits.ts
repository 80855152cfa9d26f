import { finished } from 'node:stream';
import type { RequestContext } from './context.ts';
import { HttpError } from './errors.ts';

export const MAX_JSON_BYTES = 1024 ** 2;
export const MAX_CONNECTIONS = 512;
const MAX_SILENT_MS = 300_000;

/** Limits how many requests of one kind are open at once. */
export class Slots {
  private used = 0;

  constructor(
    private readonly size: number,
    private readonly what: string,
  ) {}

  /** Keeps a slot until the answer has been sent, or the client has left or fallen silent. */
  take({ env }: RequestContext): void {
    if (this.used >= this.size)
      throw new HttpError('too_many', `At most ${this.size} ${this.what} can be open at once.`, { 'retry-after': '5' });
    this.used++;
    env.outgoing.setTimeout(MAX_SILENT_MS);
    finished(env.outgoing, () => this.used--);
  }
}

export const openSlots = (): Record<'files' | 'events' | 'uploads', Slots> => ({
  files: new Slots(64, 'files'),
  events: new Slots(32, 'event streams'),
  uploads: new Slots(2, 'uploads'),
});

import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';
import { z } from 'zod';
import { codeOf, messageOf } from '../utils/errors.ts';
import type { Outage } from '../utils/logger.ts';
import { TIMED_OUT, within } from '../utils/time.ts';

const envelopeSchema = z.object({
  body: z.unknown().optional(),
  id: z.string().optional(),
  replyTo: z.string().optional(),
  answers: z.string().optional(),
});

/** Commands wait while Redis is away, as BullMQ requires. */
export function connectRedis(url: string, outage: Outage): Redis {
  return new Redis(url, { maxRetriesPerRequest: null, retryStrategy: (times) => Math.min(times * 200, 2000) })
    .on('error', (error) => outage.begin(codeOf(error) || messageOf(error)))
    .on('ready', () => outage.end());
}

/**
 * Short messages beside the queue: a worker's questions, and management's cancels.
 * They are not stored, so whoever depends on one repeats it or has an answer to fall back on.
 */
export class Bus<Out, In> {
  private readonly subscriber: Redis;
  private readonly awaited = new Map<string, (answer: unknown) => void>();

  constructor(
    private readonly redis: Redis,
    private readonly addresses: [own: string, ...others: string[]],
    private readonly schema: z.ZodType<In>,
    private readonly handle: (message: In) => unknown,
  ) {
    this.subscriber = redis.duplicate().on('error', () => {});
    this.subscriber.on('message', (_, text) => void this.receive(text).catch(() => {}));
    this.subscriber.subscribe(...addresses.map((address) => this.channel(address))).catch(() => {});
  }

  tell(address: string, body: Out): void {
    if (this.redis.status === 'ready') void this.publish(address, { body });
  }

  /** Undefined when nobody listens, or no valid answer comes in time. */
  async ask<T>(address: string, body: Out, answer: z.ZodType<T>, seconds: number): Promise<T | undefined> {
    const id = randomUUID();
    const reply = new Promise((resolve) => {
      this.awaited.set(id, resolve);
      void this.publish(address, { body, id, replyTo: this.addresses[0] }).then(
        (listeners) => listeners === 0 && resolve(undefined),
      );
    });
    const result = await within(seconds, reply);
    this.awaited.delete(id);
    return result === TIMED_OUT ? undefined : answer.safeParse(result).data;
  }

  close(): void {
    this.subscriber.disconnect();
    for (const resolve of this.awaited.values()) resolve(undefined);
  }

  private async receive(text: string): Promise<void> {
    const { body, id, replyTo, answers } = envelopeSchema.parse(JSON.parse(text));
    if (answers) return this.awaited.get(answers)?.(body);
    const answer = await this.handle(this.schema.parse(body));
    if (replyTo) await this.publish(replyTo, { answers: id, body: answer });
  }

  private publish(address: string, envelope: z.infer<typeof envelopeSchema>): Promise<number> {
    return this.redis.publish(this.channel(address), JSON.stringify(envelope)).catch(() => 0);
  }

  /** Channels ignore the database number, which is how two fleets share one Redis. */
  private channel(address: string): string {
    return `autodl:${this.redis.options.db ?? 0}:${address}`;
  }
}

import { randomUUID } from 'node:crypto';
import type { Redis } from 'ioredis';
import * as z from 'zod';
import { TIMED_OUT, within } from '../utils/time.ts';
import { channelOf } from './protocol.ts';

const envelopeSchema = z.object({
  body: z.unknown().optional(),
  id: z.string().optional(),
  replyTo: z.string().optional(),
  answers: z.string().optional(),
});

/** An answer to a question that nobody asked, which every release ignores. */
const EMPTY_MESSAGE = JSON.stringify({ answers: 'none' });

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
    this.subscriber = redis.duplicate({ autoResubscribe: false }).on('error', () => {});
    this.subscriber.on('message', (_, text) => void this.receive(text).catch(() => {}));
    this.subscriber.on('ready', () => void this.subscribe().catch(() => {}));
  }

  /** Makes sure that messages arrive, and throws Redis's refusal when they cannot. */
  async check(): Promise<void> {
    await this.subscribe();
    const listeners = await this.redis.publish(channelOf(this.redis, this.addresses[0]), EMPTY_MESSAGE);
    // After a failover, the subscriber may still be connected to the old primary.
    if (listeners === 0) this.subscriber.disconnect(true);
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

  private subscribe(): Promise<unknown> {
    return this.subscriber.subscribe(...this.addresses.map((address) => channelOf(this.redis, address)));
  }

  private async receive(text: string): Promise<void> {
    const { body, id, replyTo, answers } = envelopeSchema.parse(JSON.parse(text));
    if (answers) return this.awaited.get(answers)?.(body);
    const answer = await this.handle(this.schema.parse(body));
    if (replyTo) await this.publish(replyTo, { answers: id, body: answer });
  }

  private publish(address: string, envelope: z.infer<typeof envelopeSchema>): Promise<number> {
    return this.redis.publish(channelOf(this.redis, address), JSON.stringify(envelope)).catch(() => 0);
  }
}

import { Redis } from 'ioredis';
import type { Logger } from '../utils/logger.ts';
import { type RedisProblem, toRedisProblem } from './redis-problem.ts';

const ANSWER_SECONDS = 10;

/** A service's connection to Redis. It knows why Redis cannot be used, and logs each change of that once. */
export class Connection {
  readonly redis: Redis;
  private found: RedisProblem | undefined;

  constructor(
    url: string,
    private readonly log: Logger,
  ) {
    this.redis = new Redis(url, {
      // Commands wait while Redis is away, as BullMQ requires.
      maxRetriesPerRequest: null,
      retryStrategy: (times) => Math.min(times * 200, 2000),
      // After a failover the same name leads to the new primary, but an open connection stays with the old one.
      reconnectOnError: (error) => toRedisProblem(error).kind === 'read-only',
    }).on('error', (error) => this.record(toRedisProblem(error)));
  }

  /** BullMQ would ask for the version with INFO, which many hosted services deny. */
  get bullOptions(): { connection: Redis; skipVersionCheck: true } {
    return { connection: this.redis, skipVersionCheck: true };
  }

  /** Sends the commands of this pass of the event loop in one write, since a write costs more than a short command. */
  gatherWrites(): void {
    const { stream, status } = this.redis;
    if (status !== 'ready' || stream.writableCorked) return;
    stream.cork();
    setImmediate(() => stream.uncork());
  }

  problem(): RedisProblem | undefined {
    return this.found ?? (this.redis.status === 'ready' ? undefined : { kind: 'unreachable', cause: 'not connected' });
  }

  /** Runs commands whose failure, or long silence, is the problem from now on. Their success ends any problem. */
  async check(commands: () => Promise<void>): Promise<void> {
    const silence = setTimeout(() => {
      if (this.redis.status === 'ready') this.record({ kind: 'unreachable', cause: 'it does not answer' });
    }, ANSWER_SECONDS * 1000);
    const problem = await commands().then(() => undefined, toRedisProblem);
    clearTimeout(silence);
    if (this.redis.status !== 'end') this.record(problem);
  }

  private record(problem: RedisProblem | undefined): void {
    if (problem && problem.kind !== this.found?.kind) this.log.warn(`Redis is unavailable: ${problem.cause}`);
    if (!problem && this.found) this.log.info('Redis is available again');
    this.found = problem;
  }
}

/** For a command that asks once: it fails at once, with the first error, when Redis is away. */
export async function withRedis<T>(url: string, work: (redis: Redis) => Promise<T>): Promise<T> {
  let cause: unknown;
  const redis = new Redis(url, {
    lazyConnect: true,
    enableReadyCheck: false,
    retryStrategy: () => null,
    connectTimeout: 5000,
    commandTimeout: 5000,
  }).on('error', (error) => {
    cause ??= error;
  });
  try {
    await redis.connect();
    return await work(redis);
  } catch (error) {
    throw cause ?? error;
  } finally {
    redis.disconnect();
  }
}

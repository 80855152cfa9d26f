import { randomBytes } from 'node:crypto';
import type { Redis } from 'ioredis';
import { withRedis } from './connection.ts';
import { channelOf, KEYS, QUEUE } from './protocol.ts';

/** Writes each type of value that BullMQ uses, and leaves a sorted set that expires. */
const WRITE_EACH_TYPE = `
  local key = KEYS[1]
  redis.call('DEL', key)
  for _, command in ipairs({
    {'SET', key, 1}, {'HMSET', key, 1, 1}, {'LPUSH', key, 1}, {'SADD', key, 1}, {'XADD', key, '*', 1, 1}
  }) do
    redis.call(unpack(command))
    redis.call('DEL', key)
  end
  redis.call('ZADD', key, 0, 0)
  redis.call('PEXPIRE', key, 5000)`;

/** Throws Redis's refusal when it would not carry an attempt. BullMQ itself only tries again, in silence. */
export async function probeQueue(redis: Redis): Promise<void> {
  const key = `bull:${QUEUE}:probe:${randomBytes(6).toString('hex')}`;
  // Redis checks its memory only for the first write of a script, and a plain write gives the clearest answer.
  await redis.set(key, 1, 'EX', 5);
  await Promise.all([redis.eval(WRITE_EACH_TYPE, 1, key), redis.bzpopmin(key, 1), redis.xread('STREAMS', key, 0)]);
}

/** Tries all that a fleet does with Redis, and throws what goes wrong. Resolves to its INFO, if it gives that. */
export const probeFleet = (url: string): Promise<string | undefined> =>
  withRedis(url, async (redis) => {
    await probeQueue(redis);
    const channel = channelOf(redis, 'probe');
    await Promise.all([redis.hgetall(KEYS.workers), redis.time(), redis.publish(channel, '')]);
    const info = await redis.info().catch(() => undefined);
    await redis.subscribe(channel);
    return info;
  });

import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { z } from 'zod';
import { type WorkerStatus, workerStatusSchema } from '../attempt/worker-status.ts';
import { codeOf, messageOf, UserError } from '../utils/errors.ts';
import { incompatibility, KEYS, PROTOCOL, QUEUE, type RosterEntry, rosterEntrySchema } from './protocol.ts';

const FORGET_SECONDS = 7 * 86_400;

/** A worker process, by its address on the bus. */
export type Roster = Map<string, RosterEntry>;

const otherReleaseSchema = z.object({
  name: z.string().catch('unknown'),
  protocol: z.unknown().optional(),
  lastSeen: z.number().catch(0),
});

export const redisTime = async (redis: Redis): Promise<number> =>
  (await redis.time()).reduce((sum: number, part, index) => sum + Number(part) / 1e6 ** index, 0);

/** The workers that BullMQ sees, with what each says of itself. One that is frozen stays connected but falls silent. */
export async function readRoster(
  redis: Redis,
  queue: Pick<Queue, 'getWorkers'>,
  silentSeconds: number,
): Promise<Roster> {
  const [entries, clients, now] = await Promise.all([
    redis.hgetall(KEYS.workers),
    queue.getWorkers(),
    redisTime(redis),
  ]);
  // Some hosted services do not list their clients.
  const isListed = (address: string): boolean =>
    clients.some(({ rawname }) => rawname === undefined || rawname.endsWith(`:w:${address}`));
  const roster: Roster = new Map();
  for (const [address, json] of Object.entries(entries)) {
    const status = parseStatus(json);
    const age = now - status.lastSeen;
    roster.set(address, {
      ...status,
      connected: status.connected && age < silentSeconds && isListed(address),
      lastSeen: Date.now() / 1000 - age,
    });
  }
  for (const [address, { name, lastSeen, connected }] of roster) {
    const replaced = [...roster.values()].some((other) => other.name === name && other.lastSeen > lastSeen);
    if (connected || (!replaced && Date.now() / 1000 - lastSeen < FORGET_SECONDS)) continue;
    roster.delete(address);
    await redis.hdel(KEYS.workers, address);
  }
  return roster;
}

export const toStatuses = (roster: Roster): WorkerStatus[] =>
  [...roster.values()].map((status) => workerStatusSchema.parse(status)).sort((a, b) => a.name.localeCompare(b.name));

/** For a command that asks once: an unreachable Redis is an error, not a wait. */
export async function withRedis<T>(url: string, work: (redis: Redis) => Promise<T>): Promise<T> {
  let cause: unknown;
  const redis = new Redis(url, {
    lazyConnect: true,
    retryStrategy: () => null,
    connectTimeout: 5000,
    commandTimeout: 5000,
  }).on('error', (error) => {
    cause = error;
  });
  try {
    await redis.connect();
    return await work(redis);
  } catch (error) {
    throw new UserError(`Redis cannot be used: ${codeOf(cause) || messageOf(cause ?? error)}`, 1);
  } finally {
    redis.disconnect();
  }
}

export const fetchWorkers = (url: string, silentSeconds: number): Promise<WorkerStatus[]> =>
  withRedis(url, async (redis) => {
    const queue = new Queue(QUEUE, { connection: redis, skipMetasUpdate: true }).on('error', () => {});
    return toStatuses(await readRoster(redis, queue, silentSeconds).finally(() => queue.close()));
  });

function parseStatus(json: string): RosterEntry {
  let raw: unknown;
  try {
    raw = JSON.parse(json);
  } catch {
    raw = {};
  }
  const { data } = rosterEntrySchema.safeParse(raw);
  if (data?.protocol === PROTOCOL) return data;
  const { name, protocol, lastSeen } = otherReleaseSchema.catch({ name: 'unknown', lastSeen: 0 }).parse(raw);
  const credentials = { worker: name, accounts: [], proxies: [] };
  return {
    name,
    lastSeen,
    credentials,
    problem: incompatibility(protocol),
    protocol: 0,
    connected: false,
    slots: 0,
    busy: 0,
    freeBytes: null,
    ytdlp: '',
    staged: [],
  };
}

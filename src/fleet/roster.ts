import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import * as z from 'zod';
import { type WorkerStatus, workerStatusSchema } from '../attempt/worker-status.ts';
import { UserError } from '../utils/errors.ts';
import { withRedis } from './connection.ts';
import { incompatibility, KEYS, PROTOCOL, QUEUE, type RosterEntry, rosterEntrySchema } from './protocol.ts';
import { toRedisProblem } from './redis-problem.ts';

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
    queue.getWorkers().catch(() => undefined),
    redisTime(redis),
  ]);
  // Some hosted services do not list their clients.
  const isListed = (address: string): boolean =>
    !clients || clients.some(({ rawname }) => rawname === undefined || rawname.endsWith(`:w:${address}`));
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

export const fetchWorkers = (url: string, silentSeconds: number): Promise<WorkerStatus[]> =>
  withRedis(url, async (redis) => {
    const options = { connection: redis, skipMetasUpdate: true, skipVersionCheck: true };
    const queue = new Queue(QUEUE, options).on('error', () => {});
    return toStatuses(await readRoster(redis, queue, silentSeconds).finally(() => queue.close()));
  }).catch((error) => {
    throw new UserError(`Redis cannot be used: ${toRedisProblem(error).cause}`, 'refused');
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

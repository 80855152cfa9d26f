import { z } from 'zod';
import type { Config } from '../config.ts';
import type { Machine } from '../download/local-worker.ts';
import { formatAgo, formatBytes } from '../utils/format.ts';

export const NO_WORKER = 'No worker is connected, so nothing downloads.';

/** How a machine that downloads is doing. */
export const workerReportSchema = z.object({
  name: z.string(),
  connected: z.boolean(),
  slots: z.number(),
  busy: z.number(),
  freeBytes: z.number().nullable(),
  ytdlp: z.string(),
  lastSeen: z.number(),
  /** Why it takes no work. */
  problem: z.string().optional(),
});

export type WorkerReport = z.infer<typeof workerReportSchema>;

export async function reportOf(
  { guard, ytdlp }: Pick<Machine, 'guard' | 'ytdlp'>,
  config: Config,
  busy: number,
): Promise<WorkerReport> {
  const version = await ytdlp.describe().then(
    (found) => found.version,
    () => '',
  );
  const problem = guard.problem();
  return {
    name: config.WORKER_NAME,
    connected: true,
    slots: config.MAX_CONCURRENT,
    busy,
    freeBytes: guard.freeBytes() ?? null,
    ytdlp: version,
    lastSeen: Date.now() / 1000,
    problem,
  };
}

export function describeWorker(
  { connected, busy, slots, freeBytes, ytdlp, lastSeen, problem }: WorkerReport,
  now: number,
): string {
  return [
    connected ? `${busy} of ${slots} slots in use` : 'not connected',
    freeBytes !== null && `${formatBytes(freeBytes)} free`,
    `yt-dlp ${ytdlp || 'unknown'}`,
    `seen ${formatAgo(lastSeen, now)}`,
    problem && `takes no work: ${problem}`,
  ]
    .filter(Boolean)
    .join(' · ');
}

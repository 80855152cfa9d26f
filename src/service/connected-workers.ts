import { pino } from 'pino';
import type { WorkerStatus } from '../attempt/worker-status.ts';
import type { Config } from '../config.ts';
import { StorageGuard } from '../download/files/storage/storage-guard.ts';
import { statusOf } from '../download/local-worker.ts';
import { Ytdlp } from '../download/ytdlp/ytdlp.ts';
import { isServiceRunning } from '../queue/dispatch/owners.ts';
import { systemClock } from '../utils/time.ts';
import { openCore } from './open-core.ts';
import { mountRecordOf } from './upkeep.ts';

/** The workers as a command sees them from outside the service. */
export async function connectedWorkers(config: Config): Promise<WorkerStatus[]> {
  if (!config.REDIS_URL) return thisMachine(config);
  return (await import('../fleet/roster.ts')).fetchWorkers(config.REDIS_URL, config.FLEET_LEASE_SECONDS);
}

/** Without Redis, the only worker is the service itself. */
async function thisMachine(config: Config): Promise<WorkerStatus[]> {
  if (!isServiceRunning(config.DB_PATH)) return [];
  const core = openCore(config);
  const ytdlp = new Ytdlp({ ...config, YTDLP_RUNNER: 'plain' }, pino({ enabled: false }));
  return [
    await statusOf(
      { ytdlp, guard: new StorageGuard(config, mountRecordOf(core), systemClock) },
      config,
      core.queries.counts().processing,
    ),
  ];
}

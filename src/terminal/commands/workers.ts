import { pino } from 'pino';
import type { WorkerStatus } from '../../attempt/worker-status.ts';
import { type Config, loadConfig } from '../../config.ts';
import { openCore } from '../../core.ts';
import { StorageGuard } from '../../download/files/storage-guard.ts';
import { statusOf } from '../../download/local-worker.ts';
import { describeUpdate, updateYtdlp } from '../../download/ytdlp/install/updater.ts';
import { Ytdlp } from '../../download/ytdlp/ytdlp.ts';
import { Owner } from '../../queue/dispatch/owners.ts';
import { mountRecordOf } from '../../service/upkeep.ts';
import { systemClock } from '../../utils/time.ts';
import { describeWorker, NO_WORKER } from '../../views/workers.ts';
import { type JsonFlag, show } from '../output.ts';

export async function update(flags: JsonFlag): Promise<void> {
  const result = await updateYtdlp(loadConfig());
  show(flags, result, describeUpdate(result));
}

export async function workers(flags: JsonFlag): Promise<void> {
  const config = loadConfig();
  const reports = config.REDIS_URL
    ? await (await import('../../fleet/roster.ts')).fetchWorkers(config.REDIS_URL, config.FLEET_LEASE_SECONDS)
    : await thisMachine(config);
  show(
    flags,
    reports,
    ...(reports.length > 0
      ? reports.map((report) => `${report.name}: ${describeWorker(report, systemClock())}`)
      : [NO_WORKER]),
  );
}

/** Without Redis, the only worker is the service itself. */
async function thisMachine(config: Config): Promise<WorkerStatus[]> {
  const core = openCore(config);
  const owner = new Owner(config.DB_PATH, false);
  const isRunning = owner.isServiceAlive();
  owner.release();
  if (!isRunning) return [];
  const ytdlp = new Ytdlp({ ...config, YTDLP_RUNNER: 'plain' }, pino({ enabled: false }));
  return [
    await statusOf(
      { ytdlp, guard: new StorageGuard(config, mountRecordOf(core), systemClock) },
      config,
      core.queries.counts().processing,
    ),
  ];
}

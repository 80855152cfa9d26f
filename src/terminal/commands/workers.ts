import { switchYtdlp } from '../../actions/update.ts';
import { connectedWorkers } from '../../service/connected-workers.ts';
import { systemClock } from '../../utils/time.ts';
import { describeUpdated } from '../../views/update.ts';
import { describeWorker, NO_WORKER } from '../../views/workers.ts';
import { NO_SERVICE } from '../no-service.ts';
import { type JsonFlag, show } from '../output.ts';
import { withFetchProgress } from '../prepare-ytdlp.ts';
import { loadSettings } from '../settings.ts';

export async function update(flags: JsonFlag & { rollback?: boolean }): Promise<void> {
  const { rollback } = flags;
  const result = await withFetchProgress((options) => switchYtdlp(loadSettings(), undefined, { ...options, rollback }));
  show(flags, { changed: result.changed, version: result.version }, describeUpdated(result));
}

export async function workers(flags: JsonFlag): Promise<void> {
  const config = loadSettings();
  const statuses = await connectedWorkers(config);
  show(
    flags,
    statuses,
    ...(statuses.length > 0
      ? statuses.map((status) => `${status.name}: ${describeWorker(status, systemClock())}`)
      : [config.REDIS_URL ? NO_WORKER : NO_SERVICE]),
  );
}

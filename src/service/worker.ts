import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Outcome } from '../attempt/outcome.ts';
import type { Config } from '../config.ts';
import { stagedKeys } from '../download/files/staging.ts';
import type { MountRecord } from '../download/files/storage/storage-guard.ts';
import type { LocalWorker } from '../download/local-worker.ts';
import { openLocalWorker, statusOf } from '../download/local-worker.ts';
import { checkUserArguments } from '../download/ytdlp/check-arguments.ts';
import { startUpdates } from '../download/ytdlp/install/schedule.ts';
import { Ytdlp } from '../download/ytdlp/ytdlp.ts';
import type { FleetWorker } from '../fleet/fleet-worker.ts';
import type { SendAnswer, SendRequest } from '../fleet/protocol.ts';
import { describeIfUnusable } from '../fleet/redis-messages.ts';
import { writeAtomically } from '../utils/files.ts';
import { openMetrics } from './metrics.ts';
import type { Metrics } from './metrics-server.ts';
import type { Part, Startup } from './parts.ts';

/** Sends a file that only this worker can see. */
export type SendFromWorker = (request: SendRequest, scratch: string) => Promise<SendAnswer>;

/** The parts of a process that runs attempts for a management process elsewhere. */
export async function workerParts(startup: Startup, send: SendFromWorker): Promise<Part[]> {
  const { config, log } = startup;
  const local = await startLocalWorker(startup, mountRecordIn(config));
  const worker = await createFleetWorker(startup, local, send, (outcome, seconds) => metrics?.count(outcome, seconds));
  const metrics: Metrics | undefined = await openMetrics(startup, {
    capacity: () => local.executor.capacity(),
    healthProblem: () => describeIfUnusable(worker.redisProblem()),
  });
  for (const complaint of local.credentials.complaints()) log.warn(complaint);
  log.info(`Working as ${config.WORKER_NAME} with ${config.MAX_CONCURRENT} slots`);
  return [(signal) => worker.run(signal), (signal) => local.siteFixer.run(signal), ...(metrics ? [metrics.serve] : [])];
}

export async function startLocalWorker({ config, log, signal }: Startup, mount: MountRecord): Promise<LocalWorker> {
  const ytdlp = new Ytdlp(config, log);
  await startUpdates(ytdlp, config, log, signal);
  for (const warning of await checkUserArguments(config)) log.warn(warning);
  return openLocalWorker(config, ytdlp, mount, log);
}

export async function createFleetWorker(
  { config, log }: Startup,
  local: LocalWorker,
  send: SendFromWorker,
  onOutcome: (outcome: Outcome, seconds: number) => void = () => {},
): Promise<FleetWorker> {
  const { FleetWorker } = await import('../fleet/fleet-worker.ts');
  return new FleetWorker({
    url: config.REDIS_URL ?? '',
    name: config.WORKER_NAME,
    slots: config.MAX_CONCURRENT,
    leaseSeconds: config.FLEET_LEASE_SECONDS,
    executor: local.executor,
    log,
    status: async () => ({
      ...(await statusOf(local, config, 0)),
      credentials: local.credentials.summary(),
      ytdlpReport: local.brokenSites.report(),
      staged: (await stagedKeys(config.DOWNLOAD_DIR)).slice(0, 500),
    }),
    send: (request) => send(request, local.scratch),
    onOutcome,
  });
}

/** A worker has no database, so it keeps this in a file. */
function mountRecordIn({ DATA_DIR, DOWNLOAD_DIR }: Config): MountRecord {
  const path = join(DATA_DIR, 'mount');
  return {
    get() {
      const [folder, mountPoint] = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
      return folder === DOWNLOAD_DIR ? mountPoint : undefined;
    },
    set: (mountPoint) => writeAtomically(path, `${DOWNLOAD_DIR}\n${mountPoint}\n`),
  };
}

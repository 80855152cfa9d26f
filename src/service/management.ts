import { recordFleetProblem } from '../actions/fleet.ts';
import type { LookUp } from '../attempt/executor.ts';
import type { WorkerStatus } from '../attempt/worker-status.ts';
import type { Core } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import type { Database } from '../database/database.ts';
import { WriteRetrier } from '../database/write-retrier.ts';
import { openScratch } from '../download/files/scratch.ts';
import type { LocalWorker } from '../download/local-worker.ts';
import { statusOf } from '../download/local-worker.ts';
import type { FleetExecutor } from '../fleet/fleet-executor.ts';
import type { SendRequest, SendState } from '../fleet/protocol.ts';
import { describeIfUnusable } from '../fleet/redis-messages.ts';
import { STORAGE_PROBLEM } from '../library/disk-state.ts';
import { Dispatcher } from '../queue/dispatch/dispatcher.ts';
import { Owner } from '../queue/dispatch/owners.ts';
import { checkDueSubscriptions } from '../subscriptions/due-checks.ts';
import { filtersForTask } from '../subscriptions/entries/review.ts';
import { deleteRemovedRows } from '../subscriptions/removal.ts';
import type { Logger } from '../utils/logger.ts';
import { aborted } from '../utils/time.ts';
import { describeFleetProblem } from '../views/workers.ts';
import { libraryParts } from './library.ts';
import { openMetrics } from './metrics.ts';
import { openCore } from './open-core.ts';
import type { Part, Startup } from './parts.ts';
import { retryUpgrades } from './retry-upgrades.ts';
import {
  mountRecordOf,
  pruneHistory,
  reportBrokenAccounts,
  watchCredentials,
  watchStorage,
  watchYtdlp,
} from './upkeep.ts';
import type { SendFromWorker } from './worker.ts';
import { createFleetWorker, startLocalWorker } from './worker.ts';

const SERVICE_LOCK_WAIT_MS = 500;

/** What the running service offers its fronts. */
export interface Service {
  core: CoreHandle;
  log: Logger;
  writes: WriteRetrier;
  /** This process's private folder for temporary files. */
  scratch: string;
  lookUp: LookUp;
  workers(): Promise<WorkerStatus[]>;
  /** Why the fleet can run nothing, if that is so. */
  fleetWarning(): string | undefined;
  /** In a fleet, has a worker send a file that only it can see. The request is repeated until it has ended. */
  remoteSend?(worker: string, request: SendRequest): Promise<SendState>;
}

export interface Management {
  service: Service;
  /** For chat's own stores. */
  db: Database;
  /** Everything but the fronts. */
  parts: Part[];
  /** Lets another service use the database. */
  release(): void;
}

/** Opens the database and all policy. With `downloadsHere`, this machine runs attempts too. */
export async function openManagement(
  startup: Startup,
  downloadsHere: boolean,
  send: SendFromWorker,
): Promise<Management> {
  const { config, log } = startup;
  const core = openCore(config);
  const owner = new Owner(config.DB_PATH, true);
  core.db.waitForLocks(SERVICE_LOCK_WAIT_MS);
  const writes = new WriteRetrier(log);
  const local = downloadsHere ? await startLocalWorker(startup, mountRecordOf(core)) : undefined;
  const fleet = await openFleet(startup);
  const executor = fleet ?? local?.executor;
  if (!executor) throw new Error('Management needs REDIS_URL');

  const onPeriodicCheck = (): void => keepUp(core, { local, fleet }, log);
  const dispatcher = new Dispatcher({
    core,
    executor,
    owner,
    writes,
    log,
    onPeriodicCheck,
    filtersFor: (task) => filtersForTask(core, task),
    scope: 'all',
  });
  const service: Service = {
    core,
    log,
    writes,
    scratch: local?.scratch ?? openScratch(config.DATA_DIR),
    lookUp: (...request) => dispatcher.lookUp(...request),
    workers: async () => fleet?.workers() ?? (local ? [await statusOf(local, config, dispatcher.busy)] : []),
    fleetWarning: () => describeFleetProblem(fleet?.problem()),
    remoteSend: fleet && ((worker, request) => fleet.send(worker, request)),
  };
  const metrics = await openMetrics(startup, {
    core,
    capacity: () => executor.capacity(),
    healthProblem: () => writes.problem ?? describeIfUnusable(fleet?.redisProblem()),
  });
  dispatcher.on('outcome', (_, outcome, seconds) => metrics?.count(outcome, seconds));
  const ownWorker = fleet && local ? await createFleetWorker(startup, local, send) : undefined;

  const dispatch: Part = async (signal) => {
    dispatcher.start();
    // This machine's worker hands its attempts back first, so that the dispatcher can still store them.
    await (ownWorker?.run(signal) ?? aborted(signal)).finally(() => dispatcher.close());
    writes.tryOnce(() => recordFleetProblem(core, undefined));
  };
  const withStores = { ...service, core };
  const parts: Part[] = [dispatch, (signal) => checkDueSubscriptions(withStores, signal), ...libraryParts(withStores)];
  parts.push((signal) => retryUpgrades(withStores, () => ytdlpVersions({ local, fleet }), signal));
  if (local) parts.push((signal) => local.siteFixer.run(signal));
  if (metrics) parts.push(metrics.serve);
  return { service, db: core.db, parts, release: () => owner.release() };
}

async function openFleet({ config, log }: Startup): Promise<FleetExecutor | undefined> {
  if (!config.REDIS_URL) return undefined;
  const { FleetExecutor } = await import('../fleet/fleet-executor.ts');
  return new FleetExecutor(config.REDIS_URL, config.FLEET_LEASE_SECONDS, log);
}

async function ytdlpVersions({ local, fleet }: { local?: LocalWorker; fleet?: FleetExecutor }): Promise<string[]> {
  if (fleet) return fleet.workers().flatMap(({ connected, ytdlp }) => (connected ? ytdlp : []));
  return local ? [(await local.ytdlp.describe()).version] : [];
}

function keepUp(core: Core, { local, fleet }: { local?: LocalWorker; fleet?: FleetExecutor }, log: Logger): void {
  recordFleetProblem(core, fleet?.problem());
  if (fleet) core.state.set(STORAGE_PROBLEM, undefined);
  else if (local) watchStorage(core, local, log);
  if (local) reportBrokenAccounts(core, local, log);
  watchCredentials(core, fleet?.credentials() ?? (local ? [local.credentials.summary()] : []));
  watchYtdlp(core, [...(local ? [local.brokenSites.report()] : []), ...(fleet?.ytdlpReports() ?? [])], log);
  pruneHistory(core);
  // A removal may have been cut short.
  deleteRemovedRows(core);
}

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from './config.ts';
import { openCore } from './core.ts';
import { WriteRetrier } from './database/write-retrier.ts';
import { openScratch } from './download/files/scratch.ts';
import { stagingRoot } from './download/files/staging.ts';
import type { MountRecord } from './download/files/storage-guard.ts';
import { type LocalWorker, openLocalWorker, statusOf } from './download/local-worker.ts';
import { keepUpdated } from './download/ytdlp/install/updater.ts';
import { locateYtdlp, missingYtdlp, Ytdlp } from './download/ytdlp/ytdlp.ts';
import type { FleetWorker } from './fleet/fleet-worker.ts';
import { Dispatcher } from './queue/dispatch/dispatcher.ts';
import { Owner } from './queue/dispatch/owners.ts';
import type { Monitor, Watched } from './service/metrics.ts';
import { mountRecordOf, pruneHistory, reportBrokenAccounts, watchCredentials, watchStorage } from './service/upkeep.ts';
import { follow } from './subscriptions/follower.ts';
import { Subscriptions } from './subscriptions/subscriptions.ts';
import { namesIn, writeAtomically } from './utils/files.ts';
import type { Logger } from './utils/logger.ts';
import { aborted } from './utils/time.ts';

// Builds and wires the service. The bot, the fleet and the metrics are loaded only by the roles that use them.

const SERVICE_LOCK_WAIT_MS = 500;

interface Service {
  config: Config;
  log: Logger;
  signal: AbortSignal;
}

/** The bot, the database and all policy. With `downloads`, this machine runs attempts too. */
export async function runManagement(
  { config, log, signal: outer }: Service,
  token: string,
  downloads: boolean,
): Promise<void> {
  const failure = new AbortController();
  const signal = AbortSignal.any([outer, failure.signal]);
  const core = openCore(config);
  const owner = new Owner(config.DB_PATH, true);
  core.db.waitForLocks(SERVICE_LOCK_WAIT_MS);
  const writes = new WriteRetrier(log);
  const machine = downloads ? await startLocalWorker({ config, log, signal }, mountRecordOf(core)) : undefined;
  const fleet = config.REDIS_URL
    ? new (await import('./fleet/fleet-executor.ts')).FleetExecutor(config.REDIS_URL, config.FLEET_LEASE_SECONDS, log)
    : undefined;
  const executor = fleet ?? machine?.executor;
  if (!executor) throw new Error('Management needs REDIS_URL');

  const onPeriodicCheck = (): void => {
    if (fleet) core.state.set('storage problem', undefined);
    else if (machine) watchStorage(core, machine, log);
    if (machine) reportBrokenAccounts(core, machine, log);
    watchCredentials(core, fleet?.credentials() ?? (machine ? [machine.credentials.summary()] : []));
    pruneHistory(core);
  };
  const pool = new Dispatcher({ core, executor, owner, writes, log, onPeriodicCheck });
  const subscriptions = new Subscriptions(core, (url) => pool.lookUp('list', url));
  const healthProblem = (): string | undefined =>
    writes.trouble ?? (fleet?.isConnected() === false ? 'Redis cannot be reached' : undefined);
  const monitor = await startMonitor(config, { core, healthProblem, capacity: () => executor.capacity() });
  pool.on('settled', (_, outcome, seconds) => monitor?.count(outcome, seconds));
  const worker = fleet && machine && (await createWorker({ config, log, signal }, machine, () => undefined));

  if (config.TELEGRAM_ADMIN_IDS.length === 0)
    log.warn('TELEGRAM_ADMIN_IDS is empty, so nobody may use the bot. Write to it, and it tells you your id.');
  const { runBot } = await import('./bot.ts');
  pool.start();
  const bot = runBot({
    ...{ core, pool, writes, signal, token, log, subscriptions },
    scratch: machine?.scratch ?? openScratch(config.DATA_DIR),
    workers: async () => fleet?.workers() ?? (machine ? [await statusOf(machine, config, pool.busy)] : []),
    fleetWarning: () => fleet?.warning(),
    remoteSend: fleet && ((name, request) => fleet.send(name, request)),
  });
  const working = worker?.run(signal);
  // This machine's worker hands its attempts back first, so that the pool can still store that.
  const closed = aborted(signal)
    .then(() => working?.catch(() => {}))
    .then(() => pool.close());
  const parts = [bot, follow(subscriptions, core, writes, log, signal), working, closed];
  try {
    await Promise.all(parts);
  } finally {
    failure.abort();
    await Promise.allSettled(parts);
    monitor?.close();
    owner.release();
  }
}

/** Runs attempts for a management process elsewhere. */
export async function runWorker(service: Service): Promise<void> {
  const { config, signal, log } = service;
  const machine = await startLocalWorker(service, mountRecordIn(config));
  let monitor: Monitor | undefined;
  const worker = await createWorker(service, machine, () => monitor);
  monitor = await startMonitor(config, {
    capacity: () => machine.executor.capacity(),
    healthProblem: () => (worker.healthy ? undefined : 'Redis cannot be reached'),
  });
  for (const complaint of machine.credentials.complaints()) log.warn(complaint);
  log.info(`Working as ${config.WORKER_NAME} with ${config.MAX_CONCURRENT} slots`);
  await worker.run(signal).finally(() => monitor?.close());
}

async function startLocalWorker({ config, log, signal }: Service, mount: MountRecord): Promise<LocalWorker> {
  if (config.YTDLP_AUTO_UPDATE && !config.YTDLP_PATH) {
    const firstTry = new Promise<void>((resolve) => void keepUpdated(config, log, signal, resolve));
    // The start waits for the network only when there is no yt-dlp at all.
    if (!locateYtdlp(config)) await firstTry;
  }
  if (!locateYtdlp(config)) throw missingYtdlp(config);
  return openLocalWorker(config, new Ytdlp(config, log), mount, log);
}

async function createWorker(
  { config, log, signal }: Service,
  machine: LocalWorker,
  monitor: () => Monitor | undefined,
): Promise<FleetWorker> {
  const { FleetWorker } = await import('./fleet/fleet-worker.ts');
  return new FleetWorker({
    url: config.REDIS_URL ?? '',
    name: config.WORKER_NAME,
    slots: config.MAX_CONCURRENT,
    leaseSeconds: config.FLEET_LEASE_SECONDS,
    executor: machine.executor,
    log,
    status: async () => ({
      ...(await statusOf(machine, config, 0)),
      inventory: machine.credentials.summary(),
      staged: namesIn(stagingRoot(config.DOWNLOAD_DIR)).slice(0, 500),
    }),
    send: async (request) =>
      (await import('./chat/delivery/worker-send.ts')).sendFromWorker(config, machine.scratch, request, signal),
    onOutcome: (outcome, seconds) => monitor()?.count(outcome, seconds),
  });
}

async function startMonitor({ HTTP_HOST, HTTP_PORT }: Config, watched: Watched): Promise<Monitor | undefined> {
  return HTTP_PORT ? (await import('./service/metrics.ts')).startMonitor(HTTP_HOST, HTTP_PORT, watched) : undefined;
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

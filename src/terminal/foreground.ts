import { join } from 'node:path';
import type { Config } from '../config.ts';
import type { Core } from '../core.ts';
import { WriteRetrier } from '../database/write-retrier.ts';
import { type LocalWorker, openLocalWorker } from '../download/local-worker.ts';
import { locateYtdlp, missingYtdlp, Ytdlp } from '../download/ytdlp/ytdlp.ts';
import { Dispatcher } from '../queue/dispatch/dispatcher.ts';
import { Owner } from '../queue/dispatch/owners.ts';
import { mountRecordOf, watchCredentials, watchStorage } from '../service/upkeep.ts';
import { openLog } from '../utils/logger.ts';
import { warn } from './output.ts';
import { stopSignal } from './signals.ts';

export interface Foreground {
  pool: Dispatcher;
  machine: LocalWorker;
  /** Fires on Ctrl-C. */
  signal: AbortSignal;
}

/** Runs a pool of this command's own, for the tasks of one batch or for none, beside any service on the same data. */
export async function withPool<T>(core: Core, batch: number, work: (foreground: Foreground) => Promise<T>): Promise<T> {
  const { config } = core;
  if (!locateYtdlp(config)) throw missingYtdlp(config);
  const { log, close } = await openLog({
    level: config.LOG_LEVEL,
    folder: logFolder(config),
    file: 'cli.log',
    console: isVerbose(config) ? process.stderr : undefined,
  });
  const machine = openLocalWorker(config, new Ytdlp(config, log), mountRecordOf(core), log);
  warn(...machine.credentials.complaints());
  const owner = new Owner(config.DB_PATH, false);
  const onPeriodicCheck = (): void => {
    // A running service keeps these itself, by its own settings.
    if (owner.isServiceAlive()) core.pools.recallWorkers(machine.credentials.summary(), false);
    else {
      watchStorage(core, machine, log);
      watchCredentials(core, [machine.credentials.summary()]);
    }
  };
  const pool = new Dispatcher({
    core,
    executor: machine.executor,
    owner,
    writes: new WriteRetrier(log),
    log,
    onPeriodicCheck,
    batch,
  });
  const signal = stopSignal();
  let closed: Promise<void> | undefined;
  const closePool = (): Promise<void> => {
    closed ??= pool.close();
    return closed;
  };
  signal.addEventListener('abort', closePool);
  try {
    pool.start();
    return await work({ pool, machine, signal });
  } finally {
    await closePool();
    owner.release();
    await close();
  }
}

export const logFolder = ({ DATA_DIR }: Config): string => join(DATA_DIR, 'logs');

const isVerbose = ({ LOG_LEVEL }: Config): boolean => LOG_LEVEL === 'debug' || LOG_LEVEL === 'trace';

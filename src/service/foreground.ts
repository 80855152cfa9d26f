import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { keepUpTrash } from '../actions/library/trash.ts';
import type { YtdlpNews } from '../attempt/ytdlp-news.ts';
import type { Config } from '../config.ts';
import { type Core, coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { WriteRetrier } from '../database/write-retrier.ts';
import { type LocalWorker, openLocalWorker } from '../download/local-worker.ts';
import { Ytdlp } from '../download/ytdlp/ytdlp.ts';
import { Dispatcher } from '../queue/dispatch/dispatcher.ts';
import { Owner } from '../queue/dispatch/owners.ts';
import type { Scope } from '../queue/dispatch/scheduler.ts';
import { retryFixedSites, takeYtdlpNews } from '../queue/outcomes/ytdlp-news.ts';
import { filtersForTask } from '../subscriptions/entries/review.ts';
import { openLog } from '../utils/logger.ts';
import { describeNotice } from '../views/notices.ts';
import { whileAnnouncing } from './library.ts';
import { mountRecordOf, watchCredentials, watchStorage } from './upkeep.ts';

export interface Foreground {
  dispatcher: Dispatcher;
  local: LocalWorker;
  /** Fires on Ctrl-C. */
  signal: AbortSignal;
  /** Looks for a yt-dlp that works on the broken sites. True when it found one, and their tasks are queued again. */
  fixSites(): Promise<boolean>;
}

export interface ForegroundOptions {
  scope: Scope;
  signal: AbortSignal;
  /** Tells the person who ran the command. */
  warn(line: string): void;
  /** Makes sure that there is a yt-dlp to run. */
  prepare(ytdlp: Ytdlp): Promise<void>;
}

/** Runs a dispatcher of this command's own, for the tasks of one batch or for none, beside any service on the same data. */
export async function withDispatcher<T>(
  handle: CoreHandle,
  { scope, signal, warn, prepare }: ForegroundOptions,
  work: (foreground: Foreground) => Promise<T>,
): Promise<T> {
  const core = coreOf(handle);
  const { config } = core;
  const { log, close } = await openLog({
    level: config.LOG_LEVEL,
    folder: logFolder(config),
    file: 'cli.log',
    console: isVerbose(config) ? process.stderr : undefined,
  });
  const ytdlp = new Ytdlp(config, log);
  await prepare(ytdlp);
  const local = openLocalWorker(config, ytdlp, mountRecordOf(core), log);
  for (const complaint of local.credentials.complaints()) warn(complaint);
  // Otherwise a lookup could be accepted, and then wait for ever for a disk that cannot be used.
  await local.guard.check();
  const owner = new Owner(config.DB_PATH, false);
  const onPeriodicCheck = (): void => {
    // A running service keeps these itself, by its own settings.
    if (owner.isServiceAlive()) core.pools.recallWorkers(local.credentials.summary(), false);
    else {
      watchStorage(core, local, log);
      watchCredentials(core, [local.credentials.summary()]);
    }
  };
  const writes = new WriteRetrier(log);
  const dispatcher = new Dispatcher({
    core,
    executor: local.executor,
    owner,
    writes,
    log,
    onPeriodicCheck,
    filtersFor: (task) => filtersForTask(core, task),
    scope,
  });
  let closed: Promise<void> | undefined;
  const closeDispatcher = (): Promise<void> => {
    closed ??= dispatcher.close();
    return closed;
  };
  signal.addEventListener('abort', closeDispatcher);
  try {
    dispatcher.start();
    const fixSites = (): Promise<boolean> => fixBrokenSites(core, local, signal, warn);
    const run = (): Promise<T> => work({ dispatcher, local, signal, fixSites });
    const downloads = typeof scope === 'object';
    const result = await (downloads ? whileAnnouncing({ core, writes, log, signal, warn }, run) : run());
    if (downloads && !signal.aborted && !owner.isServiceAlive())
      for (const problem of await keepUpTrash(core)) warn(problem);
    return result;
  } finally {
    await closeDispatcher();
    owner.release();
    await close();
  }
}

async function fixBrokenSites(
  core: Core,
  { brokenSites, siteFixer }: LocalWorker,
  signal: AbortSignal,
  warn: (line: string) => void,
): Promise<boolean> {
  const tellNews = (): YtdlpNews[] => {
    const news = takeYtdlpNews(core, [brokenSites.report()]);
    for (const { event } of news) warn(describeNotice(event, (name) => `autodl ${name}`));
    return news;
  };
  const before = tellNews();
  await siteFixer.fix(signal);
  const isFixed = [...before, ...tellNews()].some(({ event }) => event.type === 'site-fixed');
  while (!retryFixedSites(core)) await setImmediate();
  return isFixed && !signal.aborted;
}

export const logFolder = ({ DATA_DIR }: Config): string => join(DATA_DIR, 'logs');

const isVerbose = ({ LOG_LEVEL }: Config): boolean => LOG_LEVEL === 'debug' || LOG_LEVEL === 'trace';

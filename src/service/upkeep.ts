import type { WorkerCredentials } from '../attempt/route.ts';
import type { YtdlpReport } from '../attempt/ytdlp-news.ts';
import type { SiteLimit } from '../config/values.ts';
import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';
import { complaintAbout } from '../download/credentials/credentials.ts';
import type { MountRecord } from '../download/files/storage/storage-guard.ts';
import type { LocalWorker } from '../download/local-worker.ts';
import { mountPointKey, STORAGE_PROBLEM } from '../library/disk-state.ts';
import { wakeTasks, wakeTasksWaitingForRoute } from '../queue/outcomes/wake-tasks.ts';
import { takeYtdlpNews } from '../queue/outcomes/ytdlp-news.ts';
import { PAUSED_BY_ADMIN } from '../queue/pause.ts';
import { WAITS_FOR } from '../queue/tasks/task.ts';
import type { Logger } from '../utils/logger.ts';
import { describeNotice } from '../views/notices.ts';

// What the dispatcher's periodic check does, beside running tasks.

const KEEP_SECONDS = 30 * 86_400;
const PRUNED_ROWS = 5000;
const PRUNED_AT = stateKey<number>('pruned');
const SITE_LIMITS = stateKey<[string, SiteLimit][]>('site limits');

export function mountRecordOf({ db, state, config }: Pick<Core, 'db' | 'state' | 'config'>): MountRecord {
  const key = mountPointKey(config.DOWNLOAD_DIR);
  return { get: () => state.get(key), set: (mountPoint) => db.unlessBusy(() => state.set(key, mountPoint)) };
}

/** Keeps the storage pause, which is apart from an admin's, in step with the disk. Admins hear of each once. */
export function watchStorage(
  { state, notices }: Pick<Core, 'state' | 'notices'>,
  { guard }: LocalWorker,
  log: Logger,
): void {
  const problem = guard.problem();
  if (!guard.hasChecked()) return;
  const before = state.get(STORAGE_PROBLEM);
  if (problem && !before) log.warn(`Paused: ${problem.message}`);
  if (before && !problem) log.info('The download folder can be used again');
  // The message about low space gives the free bytes, which change too often to be stored each time.
  const isStillLow = before?.kind === 'low_space' && problem?.kind === 'low_space';
  if (!isStillLow) state.set(STORAGE_PROBLEM, problem);
  if (problem) notices.addOnce('storage', { type: 'storage-paused', problem });
  else if (guard.isTrusted()) {
    const wasReported = notices.resolve('storage');
    if (wasReported) notices.add({ type: 'storage-recovered', pausedByAdmin: !!state.get(PAUSED_BY_ADMIN) });
  }
}

/** Tasks that wait for a route look again when accounts, proxies or their budgets have changed. */
export function watchCredentials(core: Core, workers: WorkerCredentials[]): void {
  if (core.pools.setWorkers(workers)) wakeTasksWaitingForRoute(core);
  if (core.state.set(SITE_LIMITS, [...core.config.SITE_LIMITS])) wakeTasks(core, WAITS_FOR.budget);
}

export function watchYtdlp(core: Core, reports: YtdlpReport[], log: Logger): void {
  for (const { event } of takeYtdlpNews(core, reports))
    log[event.type === 'site-fixed' ? 'info' : 'warn'](describeNotice(event, (name) => `autodl ${name}`));
}

export function reportBrokenAccounts(core: Core, { credentials }: LocalWorker, log: Logger): void {
  for (const file of credentials.accountFiles()) {
    const complaint = complaintAbout(file);
    const subject = `broken ${file.name}`;
    if (!complaint) core.notices.resolve(subject);
    else {
      const isNew = core.notices.addOnce(subject, { type: 'cookie-file-unusable', complaint });
      if (isNew) log.warn(complaint);
    }
  }
}

/** Once a day. Each call removes a part of what is old, and the next call goes on. */
export function pruneHistory(core: Core): void {
  const now = core.clock();
  if (Math.abs(now - (core.state.get(PRUNED_AT) ?? 0)) < 86_400) return;
  core.db.transaction(() => {
    const isDone = core.batches.prune(now - KEEP_SECONDS, PRUNED_ROWS);
    if (!isDone) return;
    core.requestedTasks.prune(now - KEEP_SECONDS);
    core.sites.prune(now - KEEP_SECONDS);
    core.state.set(PRUNED_AT, now);
  });
}

import { mountKey, wakeTasksWaitingForRoute } from '../actions/tasks.ts';
import type { WorkerCredentials } from '../attempt/route.ts';
import type { Core } from '../core.ts';
import { complaintAbout } from '../download/credentials/credentials.ts';
import type { MountRecord } from '../download/files/storage-guard.ts';
import type { LocalWorker } from '../download/local-worker.ts';
import type { Logger } from '../utils/logger.ts';

// What the pool does on its beat, beside running tasks.

const KEEP_SECONDS = 30 * 86_400;

export const mountRecordOf = (core: Core): MountRecord => ({
  get: () => core.state.get(mountKey(core)),
  set: (mountPoint) => void core.db.unlessBusy(() => core.state.set(mountKey(core), mountPoint)),
});

/** Keeps the storage pause, which is apart from an admin's, in step with the disk. Admins hear of each once. */
export function watchStorage(core: Core, { guard }: LocalWorker, log: Logger): void {
  const problem = guard.problem()?.message;
  const before = core.state.get<string>('storage problem');
  if (problem && !before) log.warn(`Paused: ${problem}`);
  if (before && !problem) log.info('The download folder can be used again');
  // Free space changes all the time, and is not worth a write each time.
  if (before?.split(' (')[0] !== problem?.split(' (')[0]) core.state.set('storage problem', problem);
  if (problem)
    core.notices.tellOnce('storage', `⏸ Paused: ${problem}. Downloads go on by themselves when that is mended.`);
  else if (guard.isTrusted() && core.notices.forget('storage')) {
    core.notices.tell(
      core.state.get('paused')
        ? 'The disk is fine again. The queue stays paused until /resume.'
        : '▶️ The disk is fine again; downloads have resumed.',
    );
  }
}

export function watchCredentials(core: Core, workers: WorkerCredentials[]): void {
  if (core.pools.setWorkers(workers)) wakeTasksWaitingForRoute(core);
}

export function reportBrokenAccounts(core: Core, { credentials }: LocalWorker, log: Logger): void {
  for (const file of credentials.accountFiles()) {
    const text = complaintAbout(file);
    if (!text) core.notices.forget(`broken ${file.name}`);
    else if (core.notices.tellOnce(`broken ${file.name}`, `⚠️ ${text}`)) log.warn(text);
  }
}

export function pruneHistory(core: Core): void {
  const now = core.clock();
  if (now - (core.state.get<number>('pruned') ?? 0) < 86_400) return;
  core.batches.prune(now - KEEP_SECONDS);
  core.sites.prune(now - KEEP_SECONDS);
  core.state.set('pruned', now);
}

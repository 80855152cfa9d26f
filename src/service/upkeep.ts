import { mountKey, reconsiderRoutes } from '../actions/tasks.ts';
import type { Inventory } from '../attempt/attempt.ts';
import type { Queue } from '../core.ts';
import { complaintAbout } from '../download/credentials/credentials.ts';
import type { MountMemory } from '../download/files/storage-guard.ts';
import type { Machine } from '../download/local-worker.ts';
import type { Logger } from '../utils/logger.ts';

// What the pool does on its beat, beside running tasks.

const KEEP_SECONDS = 30 * 86_400;

export const mountMemoryOf = (queue: Queue): MountMemory => ({
  get: () => queue.state.get(mountKey(queue)),
  set: (mountPoint) => void queue.db.unlessBusy(() => queue.state.set(mountKey(queue), mountPoint)),
});

/** Keeps the storage pause, which is apart from an admin's, in step with the disk. Admins hear of each once. */
export function watchStorage(queue: Queue, { guard }: Machine, log: Logger): void {
  const problem = guard.problem();
  const before = queue.state.get<string>('storage problem');
  if (problem && !before) log.warn(`Paused: ${problem}`);
  if (before && !problem) log.info('The download folder can be used again');
  // Free space changes all the time, and is not worth a write each time.
  if (before?.split(' (')[0] !== problem?.split(' (')[0]) queue.state.set('storage problem', problem);
  if (problem)
    queue.notices.tellOnce('storage', `⏸ Paused: ${problem}. Downloads go on by themselves when that is mended.`);
  else if (guard.isTrusted() && queue.notices.forget('storage')) {
    queue.notices.tell(
      queue.state.get('paused')
        ? 'The disk is fine again. The queue stays paused until /resume.'
        : '▶️ The disk is fine again; downloads have resumed.',
    );
  }
}

export function watchInventories(queue: Queue, inventories: Inventory[]): void {
  if (queue.pools.setInventories(inventories)) reconsiderRoutes(queue);
}

export function reportBrokenAccounts(queue: Queue, { credentials }: Machine, log: Logger): void {
  for (const file of credentials.accountFiles()) {
    const text = complaintAbout(file);
    if (!text) queue.notices.forget(`broken ${file.name}`);
    else if (queue.notices.tellOnce(`broken ${file.name}`, `⚠️ ${text}`)) log.warn(text);
  }
}

export function pruneHistory(queue: Queue): void {
  const now = queue.clock();
  if (now - (queue.state.get<number>('pruned') ?? 0) < 86_400) return;
  queue.batches.prune(now - KEEP_SECONDS);
  queue.sites.prune(now - KEEP_SECONDS);
  queue.state.set('pruned', now);
}

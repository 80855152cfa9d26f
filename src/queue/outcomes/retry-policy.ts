import type { Failure } from '../../attempt/attempt.ts';
import type { FailureClass } from '../../attempt/failure-classes.ts';
import type { Task } from '../tasks/task.ts';
import { SUSPECT_CRASHES } from '../tasks/task-queries.ts';
import type { Setback } from '../tasks/task-store.ts';

export interface RetrySettings {
  MAX_RETRIES: number;
  RETRY_SLEEP: number;
  MAX_LIVE_WAIT_DAYS: number;
}

type Treatment = 'backoff' | 'once_more' | 'hold_site' | 'schedule' | 'pause' | 'fail';

export const TREATMENTS: Record<FailureClass, Treatment> = {
  network: 'backoff',
  corrupt: 'backoff',
  unknown: 'backoff',
  proxy: 'backoff',
  postprocess: 'once_more',
  rate_limited: 'hold_site',
  bot_check: 'hold_site',
  not_yet_live: 'schedule',
  disk_full: 'pause',
  permission: 'pause',
  auth_required: 'fail',
  unavailable: 'fail',
  geo_blocked: 'fail',
  drm: 'fail',
  unsupported: 'fail',
  no_format: 'fail',
};

const MAX_BACKOFF_SECONDS = 6 * 3600;
const MAX_CRASHES = 8;

/** What a failure does to its task. `random` is in [0, 1). */
export function afterFailure(
  task: Task,
  failure: Failure,
  now: number,
  settings: RetrySettings,
  random: number,
  treatment = TREATMENTS[failure.class],
): Setback {
  const memory = { firstFailureAt: now, ...task.memory };
  if (treatment === 'hold_site' || treatment === 'pause') return { status: 'pending', at: now, failure };
  if (treatment === 'schedule') return untilLive(task, failure, now, settings);
  if (treatment === 'once_more') memory.postprocessFailures = (memory.postprocessFailures ?? 0) + 1;
  const failures = task.attempts + 1;
  const spent = treatment === 'fail' || failures >= settings.MAX_RETRIES || (memory.postprocessFailures ?? 0) > 1;
  const wait = Math.min(2 ** failures * settings.RETRY_SLEEP, MAX_BACKOFF_SECONDS) * (1 + random / 4);
  return { status: spent ? 'failed' : 'pending', at: now + wait, spend: true, failure, memory };
}

/** A task that got further than last time did not kill its worker, and starts counting anew. */
export function afterCrash(task: Task, now: number): Setback {
  const bytes = task.progress?.bytes ?? 0;
  const crashes = bytes > (task.memory.crashedAtBytes ?? 0) ? 1 : task.crashes + 1;
  const memory = { ...task.memory, crashedAtBytes: Math.max(bytes, task.memory.crashedAtBytes ?? 0) };
  if (crashes < MAX_CRASHES)
    return { status: 'pending', crashes, memory, at: crashes >= SUSPECT_CRASHES - 1 ? now : undefined };
  return {
    status: 'failed',
    spend: true,
    crashes,
    failure: {
      class: 'unknown',
      message: `Its worker died ${crashes} times while running it, perhaps for lack of memory`,
    },
  };
}

function untilLive(task: Task, failure: Failure, now: number, { MAX_LIVE_WAIT_DAYS }: RetrySettings): Setback {
  const memory = { upcomingSince: now, ...task.memory };
  const waited = now - memory.upcomingSince;
  // Sites round the time ("in 6 hours"), so a far start is looked at again a little early.
  if (failure.startsIn)
    return {
      status: 'pending',
      at: now + failure.startsIn * (failure.startsIn > 900 ? 0.9 : 1),
      failure,
      memory: task.memory,
    };
  if (waited > MAX_LIVE_WAIT_DAYS * 86_400) return { status: 'failed', spend: true, failure };
  return { status: 'pending', at: now + Math.min(Math.max(waited / 10, 120), 900), failure, memory };
}

import type { TaskEffect } from '../../attempt/failure-classes.ts';
import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Failure } from '../../attempt/outcome.ts';
import { backoffSeconds } from '../../utils/backoff.ts';
import type { Task } from '../tasks/task.ts';
import { CRASH_PRONE_CRASHES } from '../tasks/task-queries.ts';
import type { Reschedule } from '../tasks/task-store.ts';

export interface RetrySettings {
  MAX_RETRIES: number;
  RETRY_SLEEP: number;
  MAX_LIVE_WAIT_DAYS: number;
}

const MAX_BACKOFF_SECONDS = 6 * 3600;
const MAX_CRASHES = 8;

/** What a failure does to its task. `random` is in [0, 1). */
export function afterFailure(
  task: Task,
  failure: Failure,
  now: number,
  settings: RetrySettings,
  random: number,
  effect: TaskEffect = failure.permanent ? 'fail' : FAILURES[failure.class].task,
): Reschedule {
  const retryState = { firstFailureAt: now, ...task.retryState };
  if (effect === 'wait') return { status: 'pending', at: now, failure };
  if (effect === 'wait_for_start') return untilLive(task, failure, now, settings);
  if (effect === 'retry_once') retryState.postprocessFailures = (retryState.postprocessFailures ?? 0) + 1;
  const failures = task.attempts + 1;
  const spent = effect === 'fail' || failures >= settings.MAX_RETRIES || (retryState.postprocessFailures ?? 0) > 1;
  const wait = backoffSeconds(failures, { first: settings.RETRY_SLEEP, max: MAX_BACKOFF_SECONDS }) * (1 + random / 4);
  return { status: spent ? 'failed' : 'pending', at: now + wait, spend: true, failure, retryState };
}

/** A task that got further than last time did not kill its worker, and starts counting anew. */
export function afterCrash(task: Task, now: number): Reschedule {
  const bytes = task.progress?.bytes ?? 0;
  const crashes = bytes > (task.retryState.crashedAtBytes ?? 0) ? 1 : task.crashes + 1;
  const retryState = { ...task.retryState, crashedAtBytes: Math.max(bytes, task.retryState.crashedAtBytes ?? 0) };
  if (crashes < MAX_CRASHES)
    return { status: 'pending', crashes, retryState, at: crashes >= CRASH_PRONE_CRASHES - 1 ? now : undefined };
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

function untilLive(task: Task, failure: Failure, now: number, { MAX_LIVE_WAIT_DAYS }: RetrySettings): Reschedule {
  const retryState = { upcomingSince: now, ...task.retryState };
  const waited = now - retryState.upcomingSince;
  // Sites round the time ("in 6 hours"), so a far start is looked at again a little early.
  if (failure.startsIn)
    return {
      status: 'pending',
      at: now + failure.startsIn * (failure.startsIn > 900 ? 0.9 : 1),
      failure,
      retryState: task.retryState,
    };
  if (waited > MAX_LIVE_WAIT_DAYS * 86_400) return { status: 'failed', spend: true, failure };
  return { status: 'pending', at: now + Math.min(Math.max(waited / 10, 120), 900), failure, retryState };
}

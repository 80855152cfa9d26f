import type { TaskEffect } from '../../attempt/failure-classes.ts';
import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Failure } from '../../attempt/outcome.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { type Task, WAITS_FOR } from '../tasks/task.ts';
import { CRASH_PRONE_CRASHES } from '../tasks/task-queries.ts';
import type { Reschedule } from '../tasks/task-store.ts';
import { MAX_HOLD_FACTOR } from './holds.ts';
import type { RefusalVerdict } from './refusals.ts';

export interface RetrySettings {
  MAX_ATTEMPTS: number;
  RETRY_SLEEP: number;
  SITE_HOLD_SECONDS: number;
  MAX_LIVE_WAIT_DAYS: number;
}

const MAX_BACKOFF_SECONDS = 6 * 3600;
const MAX_CRASHES = 8;
/** So many refusals spend no attempt, unless the site is seen to serve other links. */
const FREE_REFUSALS = 3;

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
  const spent = effect === 'fail' || failures >= settings.MAX_ATTEMPTS || (retryState.postprocessFailures ?? 0) > 1;
  const wait = backoffSeconds(failures, { first: settings.RETRY_SLEEP, max: MAX_BACKOFF_SECONDS }) * (1 + random / 4);
  return { status: spent ? 'failed' : 'pending', at: now + wait, spend: true, failure, retryState };
}

/** A refused link waits twice as long each time, so that others get their turn, and in the end it fails. */
export function afterRefused(
  task: Task,
  failure: Failure,
  { refusals, blame }: RefusalVerdict,
  now: number,
  { MAX_ATTEMPTS, SITE_HOLD_SECONDS: first }: RetrySettings,
): Reschedule {
  const spend = blame === 'link' || (blame === 'unknown' && refusals.count > FREE_REFUSALS);
  const retryState = { ...task.retryState, refusals };
  if (spend && task.attempts + 1 >= MAX_ATTEMPTS) return { status: 'failed', spend, failure, retryState };
  const earlier = blame === 'link' ? task.attempts : refusals.count - 1;
  const at = now + backoffSeconds(earlier, { first, max: first * MAX_HOLD_FACTOR });
  return { status: 'pending', at, spend, failure, retryState, waitsFor: WAITS_FOR.site(task.site) };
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
  const { upcomingSince = now, secondsUpcoming: waited = Math.max(now - upcomingSince, 0) } = task.retryState;
  // Sites round the time ("in 6 hours"), so a far start is looked at again a little early.
  if (failure.startsIn)
    return {
      status: 'pending',
      at: now + failure.startsIn * (failure.startsIn > 900 ? 0.9 : 1),
      failure,
      retryState: task.retryState,
    };
  if (waited > MAX_LIVE_WAIT_DAYS * 86_400) return { status: 'failed', spend: true, failure };
  const wait = Math.min(Math.max(waited / 10, 120), 900);
  const retryState = { ...task.retryState, secondsUpcoming: waited + wait };
  return { status: 'pending', at: now + wait, failure, retryState };
}

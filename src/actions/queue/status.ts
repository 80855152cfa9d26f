import { nextOpening } from '../../config/daily-hours.ts';
import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { ItemTotal } from '../../library/item-files.ts';
import { floodWaitEnd } from '../../notices/flood-waits.ts';
import type { SiteState } from '../../queue/outcomes/holds.ts';
import type { PauseReason } from '../../queue/pause.ts';
import { pauseReasons } from '../../queue/pause.ts';
import { budgetShareOf, routeNeedsOf } from '../../queue/tasks/route-needs.ts';
import type { Counts, FailureGroup, Status, Task } from '../../queue/tasks/task.ts';
import { PRIORITY, WAITS_FOR } from '../../queue/tasks/task.ts';
import { type WaitingFiles, waitingFiles } from '../owed-files.ts';
import { requireTask } from './tasks.ts';

export interface Overview {
  now: number;
  /** Empty while the queue runs. */
  pauseReasons: PauseReason[];
  counts: Counts;
  holds: SiteState[];
  active: Task[];
  /** When a long wait that Telegram has imposed on a chat ends. */
  floodWaitEnd?: number;
  /** The tasks that wait for DOWNLOAD_HOURS, if any do. */
  hoursWait?: { count: number; opensAt: number };
  /** The sites on which tasks wait for the hourly budget. */
  budgetWaits: BudgetWait[];
  trash: ItemTotal;
  /** The files that wait to be sent to chats. */
  unsent: WaitingFiles[];
}

export interface BudgetWait {
  site: string;
  opensAt: number;
}

/** Why a pending task is not running, when that is more than its place in line. */
export type Wait =
  | { kind: 'paused'; reason: PauseReason }
  | { kind: 'held'; hold: SiteState; now: number }
  | { kind: 'hours'; opensAt: number; now: number }
  | { kind: 'budget'; budget: BudgetWait; now: number }
  | { kind: 'account'; name?: string }
  | { kind: 'recording-slot' }
  | { kind: 'same-video'; waitsFor: string }
  | { kind: 'retry'; error: string; seconds: number };

export type TaskWithWait = Task & { wait: Wait | undefined };

export interface QueuePage {
  now: number;
  counts: Counts;
  page: number;
  pages: number;
  /** On the first page only. */
  running: Task[];
  waiting: Task[];
}

export interface TaskLog {
  task: TaskWithWait;
  /** The latest attempts, oldest first. */
  attempts: string[];
}

const LOGGED_ATTEMPTS = 3;

export function overview(handle: CoreHandle): Overview {
  const core = coreOf(handle);
  const now = core.clock();
  return {
    now,
    pauseReasons: pauseReasons(core),
    counts: core.queries.counts(),
    holds: core.sites.held(now),
    active: core.queries.processing(),
    floodWaitEnd: floodWaitEnd(core.state, now),
    hoursWait: hoursWaitOf(core, now),
    budgetWaits: budgetWaitsOf(core, now),
    trash: core.items.trash.total(),
    unsent: waitingFiles(core),
  };
}

export const withWait = (handle: CoreHandle, task: Task): TaskWithWait => ({
  ...task,
  wait: task.status === 'pending' ? waitOf(coreOf(handle), task) : undefined,
});

/** In id order, read as they are used. */
export const listTasks = (handle: CoreHandle, status?: Status): Iterable<Task> => coreOf(handle).queries.each(status);

/** Pages count from 1, and one out of range gives the nearest. */
export function queuePage(handle: CoreHandle, wanted: number, size: number): QueuePage {
  const { queries, clock } = coreOf(handle);
  const counts = queries.counts();
  const pages = Math.max(Math.ceil(counts.pending / size), 1);
  const page = Math.min(Math.max(wanted, 1), pages);
  const running = page === 1 ? queries.processing() : [];
  return { now: clock(), counts, page, pages, running, waiting: queries.pendingPage((page - 1) * size, size) };
}

export const failuresByCause = (handle: CoreHandle, examples: number, batch?: number): FailureGroup[] =>
  coreOf(handle).queries.failureGroups(examples, batch);

export const taskLog = (handle: CoreHandle, id: number): TaskLog => ({
  task: withWait(coreOf(handle), requireTask(coreOf(handle), id)),
  attempts: coreOf(handle).logs.latest(id, LOGGED_ATTEMPTS),
});

function hoursWaitOf({ config, queries }: Core, now: number): Overview['hoursWait'] {
  const opensAt = nextOpening(config.DOWNLOAD_HOURS, now);
  if (!opensAt) return undefined;
  const count = queries.counts().pending - queries.pendingAbove(PRIORITY.list);
  return count > 0 ? { count, opensAt } : undefined;
}

function budgetWaitsOf({ config, pools, queries, tasks }: Core, now: number): BudgetWait[] {
  return [...config.SITE_LIMITS.keys()].flatMap((site) => {
    const waiting = Object.values(PRIORITY).filter((priority) => queries.hasPending(priority, site));
    const times = waiting.map((priority) => pools.budgetOpensAt(site, budgetShareOf(priority)));
    // These wait even while another account has some of its budget left.
    const putBackUntil = tasks.waits.firstEnd(WAITS_FOR.budget, site) ?? 0;
    const future = [...times, putBackUntil].filter((at) => at > now);
    return future.length > 0 ? { site, opensAt: Math.min(...future) } : [];
  });
}

function waitOf(core: Core, task: Task): Wait | undefined {
  const now = core.clock();
  const [reason] = pauseReasons(core);
  if (reason) return { kind: 'paused', reason };
  const opensAt = task.priority <= PRIORITY.list ? nextOpening(core.config.DOWNLOAD_HOURS, now) : undefined;
  if (opensAt) return { kind: 'hours', opensAt, now };
  const hold = core.sites.holdOn(task.site, now);
  if (hold) return { kind: 'held', hold, now };
  const { waitsFor } = task;
  const needs = routeNeedsOf(task);
  if (waitsFor === WAITS_FOR.account) return { kind: 'account', name: needs.account };
  if (waitsFor === WAITS_FOR.recordingSlot) return { kind: 'recording-slot' };
  const waitsForSite = waitsFor === WAITS_FOR.site(task.site) || waitsFor === WAITS_FOR.budget;
  if (waitsFor && !waitsForSite) return { kind: 'same-video', waitsFor };
  const budgetAt = core.pools.budgetOpensAt(task.site, budgetShareOf(task.priority), needs);
  const waitsForBudget = budgetAt > now && budgetAt >= (task.nextAttemptAt ?? 0);
  if (waitsForBudget) return { kind: 'budget', budget: { site: task.site, opensAt: budgetAt }, now };
  const seconds = (task.nextAttemptAt ?? 0) - now;
  return seconds > 0 && task.error ? { kind: 'retry', error: task.error.message, seconds } : undefined;
}

/** How many reasons the queue has for its pause. */
export const pauseCount = (handle: CoreHandle): number => pauseReasons(coreOf(handle)).length;

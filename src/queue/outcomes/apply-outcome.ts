import type { Failure, Outcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { hasAccount } from '../../pools/routing.ts';
import { type Expansion, expand } from '../intake/expand.ts';
import { isFilePresent } from '../tasks/downloaded.ts';
import { budgetShareOf, routeNeedsOf } from '../tasks/route-needs.ts';
import { PRIORITY, type Task, WAITS_FOR } from '../tasks/task.ts';
import type { Reschedule } from '../tasks/task-store.ts';
import { completeUpgrade, removeIfFruitless } from '../upgrades/complete-upgrade.ts';
import { startRetriesIfUpgradable } from '../upgrades/retries.ts';
import { announceTask } from './announce-task.ts';
import { applyDuplicate } from './duplicates.ts';
import { ALL_SITES, holdUntil } from './holds.ts';
import { logHeading } from './log-heading.ts';
import { afterFailureSignedOut, withExtraTry, withSignedOutWarning } from './other-accounts.ts';
import { recordItem } from './record-item.ts';
import { continueRecording, waitForRecordingSlot, whyNoRest } from './recordings.ts';
import { afterCrash, afterFailure, afterRefused } from './retry-policy.ts';
import type { HealthVerdict } from './site-effects.ts';
import { recordHealth } from './site-effects.ts';
import { wakeTasks } from './wake-tasks.ts';

const OTHER_WORKER_SECONDS = 1;

/** Stores an attempt's outcome and all that follows from it, in one transaction. Returns the task as it is now. */
export function applyOutcome(core: Core, claimed: Task, outcome: Outcome, begun?: Expansion): Task | undefined {
  return core.db.transaction(() => {
    const task = core.tasks.get(claimed.id);
    // A cancel that came after the files had moved cannot take them back.
    const isCurrent =
      task?.attemptNumber === claimed.attemptNumber &&
      (task.status === 'processing' || (outcome.kind === 'files' && task.status !== 'completed'));
    const wasRecording = core.tasks.endRecording(claimed);
    if (wasRecording) wakeTasks(core, WAITS_FOR.recordingSlot);
    if (task?.attemptNumber === claimed.attemptNumber && !isCurrent) core.tasks.clearOwner(task.id);
    if (!task || !isCurrent) return task;
    const startedAt = Math.min(claimed.updatedAt, core.clock());
    const verdict = recordHealth(core, { ...task, retryState: routeNeedsOf(task), startedAt }, outcome);
    updateTask(core, task, withSignedOutWarning(task, outcome), verdict, begun);
    recordUnplacedFile(core, task, outcome);
    if (outcome.kind === 'failed' || outcome.log.includes('\n'))
      core.logs.add(task.id, logHeading(outcome, core.clock()), outcome.log);
    wakeTasks(core, WAITS_FOR.task(task.id));
    const updated = core.tasks.get(task.id);
    if (updated && !removeIfFruitless(core, updated)) announceTask(core, updated);
    return updated;
  });
}

function updateTask(core: Core, task: Task, outcome: Outcome, verdict: HealthVerdict, begun?: Expansion): void {
  if (completeUpgrade(core, task, outcome)) return;
  const { worker } = outcome;
  const requeueOrFail = (reschedule: Reschedule): void => core.tasks.requeueOrFail(task, { ...reschedule, worker });
  switch (outcome.kind) {
    case 'files': {
      const remote = worker !== core.config.WORKER_NAME && !isFilePresent(core, outcome.files[0]?.path ?? '');
      core.tasks.complete(task, { ...outcome, kind: outcome.live ? 'live' : task.kind, remote });
      recordItem(core, {
        taskId: task.id,
        title: outcome.title || task.title,
        files: outcome.files,
        details: outcome.details,
      });
      if (outcome.details?.withheld) startRetriesIfUpgradable(core, task.id, outcome.details.withheld);
      // The rest of a recording that Ctrl-C ended in `autodl get` is not queued.
      const endedByCtrlC = outcome.endedBy === 'shutdown' && task.priority === PRIORITY.terminal;
      if (outcome.endedBy && !endedByCtrlC) continueRecording(core, task);
      break;
    }
    case 'entries':
      expand(core, task, outcome, worker, begun);
      break;
    case 'duplicate':
      if (task.waitsFor === WAITS_FOR.recordingSlot) waitForRecordingSlot(core, task);
      else applyDuplicate(core, task, outcome);
      break;
    case 'skipped':
      core.tasks.complete(task, { title: outcome.title, kind: 'skipped', warnings: [outcome.reason], worker });
      if (outcome.facts) core.subscriptions.entries.reopenWithFacts(task.id, outcome.facts);
      break;
    case 'failed': {
      const next =
        afterFailureSignedOut(task, outcome.failure, core.clock() + core.config.RETRY_SLEEP) ??
        withExtraTry(core, task, outcome, decideRetry(core, task, outcome.failure, verdict));
      const reason = whyNoRest(task, outcome.failure, next);
      if (reason) core.tasks.complete(task, { kind: 'skipped', warnings: [reason, outcome.failure.message], worker });
      else requeueOrFail(next);
      break;
    }
    case 'unrouted':
      requeueOrFail(waitForRoute(core, task));
      break;
    case 'crashed':
      requeueOrFail(afterCrash(task, core.clock()));
      break;
    default:
      requeueOrFail({ status: 'pending' });
  }
}

function recordUnplacedFile({ tasks }: Core, { id }: Task, outcome: Outcome): void {
  // A worker of release 1.1.0 reports only the class.
  const failedToPlace = outcome.kind === 'failed' && outcome.failure.class === 'placing';
  if (outcome.hasUnplacedFile || failedToPlace) tasks.noteUnplacedFile(id, outcome.worker);
  else if (outcome.hasUnplacedFile === false) tasks.forgetUnplacedFile(id, outcome.worker);
}

function decideRetry(core: Core, task: Task, failure: Failure, verdict: HealthVerdict): Reschedule {
  const { decision, isOutage, refusal } = verdict;
  const now = core.clock();
  if (isOutage) return { status: 'pending', at: now, failure };
  if (decision?.task === 'again') {
    // Nothing sets a dead proxy aside under this policy, so the task waits before it tries again.
    const keepsSameProxy = failure.class === 'proxy' && core.config.ON_BANNABLE_FAILURE === 'retry_without_ban';
    return {
      status: 'pending',
      at: keepsSameProxy ? now + core.config.SITE_HOLD_SECONDS : undefined,
      failure,
      retryState: decision.retryState,
    };
  }
  const failed = { ...task, retryState: { ...task.retryState, ...decision?.retryState } };
  const mayWait = decision?.task !== 'fail' && !failure.permanent;
  if (refusal && mayWait) return afterRefused(failed, failure, refusal, now, core.config);
  return afterFailure(failed, failure, now, core.config, core.random(), decision?.task === 'fail' ? 'fail' : undefined);
}

function waitForRoute(core: Core, task: Task): Reschedule {
  const needs = routeNeedsOf(task);
  // A subscription's task waits instead, since its account has worked before and nobody would retry it.
  if (needs.account && !task.subscriptionId && !hasAccount(needs.account, core.pools.view()))
    return { status: 'failed', failure: { class: 'auth_required', message: `There is no account '${needs.account}'` } };
  const wait = core.pools.waitFor(task.site, needs);
  if (!wait) {
    const budgetAt = core.pools.budgetOpensAt(task.site, budgetShareOf(task.priority), needs);
    const soon = core.clock() + OTHER_WORKER_SECONDS;
    if (budgetAt > soon) return { status: 'pending', at: budgetAt, waitsFor: WAITS_FOR.budget };
    return { status: 'pending', at: soon };
  }
  if (wait.scope === 'task') return { status: 'pending', at: wait.until, waitsFor: WAITS_FOR.account };
  const [name, kind] = wait.scope === 'all' ? ([ALL_SITES, 'proxy'] as const) : ([task.site, 'account'] as const);
  core.sites.update(name, (site) => holdUntil(site, kind, wait.until));
  return { status: 'pending' };
}

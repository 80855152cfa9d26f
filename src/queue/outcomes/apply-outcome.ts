import { existsSync } from 'node:fs';
import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Failure, Outcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { archiveCovers, modeFromWords } from '../../links/mode.ts';
import { accountReturn, type RouteDecision } from '../../pools/routing.ts';
import { formatSpan } from '../../utils/format.ts';
import { enqueue } from '../intake/enqueue.ts';
import { expand } from '../intake/expand.ts';
import { explain, hasItsFile, isUnfinished, PRIORITY, type Task } from '../tasks/task.ts';
import type { Reschedule } from '../tasks/task-store.ts';
import { ALL_SITES, afterAnswer, afterNetworkFailure, escalate, holdUntil } from './holds.ts';
import { afterCrash, afterFailure } from './retry-policy.ts';

const DUPLICATE_RECHECK_SECONDS = 30;
const OTHER_WORKER_SECONDS = 1;

/** Stores an attempt's outcome and all that follows from it, in one transaction. Returns the task as it is now. */
export function settle(core: Core, claimed: Task, outcome: Outcome): Task | undefined {
  return core.db.transaction(() => {
    const task = core.tasks.get(claimed.id);
    // A cancel that came after the files had moved cannot take them back.
    const counts =
      task?.turn === claimed.turn &&
      (task.status === 'processing' || (outcome.kind === 'files' && task.status !== 'completed'));
    if (task?.turn === claimed.turn && !counts) core.tasks.clearOwner(task.id);
    if (!task || !counts) return task;
    apply(core, task, outcome, observe(core, task, outcome));
    if (outcome.kind === 'failed' || outcome.log.includes('\n'))
      core.logs.add(task.id, headingOf(core, outcome), outcome.log);
    core.tasks.wake(`task ${task.id}`);
    const settled = core.tasks.get(task.id);
    if (settled?.status === 'completed') core.deliveries.fulfil(settled);
    return settled;
  });
}

/** The task that has this video or is fetching it, or 'archive' when an imported archive lists it. */
function findDuplicate(core: Core, task: Task, archiveId: string): Task | 'archive' | undefined {
  if (task.forced) return undefined;
  const others = core.queries.sameVideo(archiveId, task);
  const duplicate =
    others.find((other) => other.status === 'completed' && other.kind === 'video' && hasItsFile(other)) ??
    others.find(({ status }) => status === 'processing');
  return duplicate ?? (archiveCovers(task.variant) && core.archive.has(archiveId) ? 'archive' : undefined);
}

/** Whether the task may fetch this video. Only one of two that ask at once is told yes. */
export function admit(core: Core, task: Task, archiveId: string): boolean {
  return core.db.transaction(() => {
    const free = !findDuplicate(core, task, archiveId);
    core.tasks.noteArchiveId(task.id, free ? archiveId : null);
    return free;
  });
}

export interface Observation {
  decision?: RouteDecision;
  /** The failure was the site's outage, not the task's. */
  free?: boolean;
}

/** What any attempt, also a probe or a subscription's check, tells about its site, account and proxy. */
export function observe(core: Core, task: Pick<Task, 'id' | 'site' | 'retryState'>, outcome: Outcome): Observation {
  const { sites, config } = core;
  const now = core.clock();
  const decision = core.pools.observe(outcome, task.site, task.retryState);
  const failureClass = outcome.kind === 'failed' ? outcome.failure.class : undefined;
  const observation: Observation = { decision };
  if (decision?.hold === 'stopped') {
    sites.update(task.site, (site) => holdUntil(site, 'stopped'));
    core.notices.tell(`⚠️ ${task.site} suspects a bot, so it is held until you send /resume.`);
  } else if (decision?.hold === 'account') {
    sites.update(task.site, (site) => holdUntil(site, 'account', accountReturn(task.site, {}, core.pools.view())));
  } else if (failureClass === 'rate_limited' || (failureClass === 'bot_check' && (!decision || decision.hold))) {
    sites.update(task.site, (site) => escalate(site, failureClass, now, config.SITE_HOLD_SECONDS));
  } else if (failureClass === 'network' || (failureClass === 'proxy' && !decision)) {
    sites.update(task.site, (before) => {
      const { site, free } = afterNetworkFailure(
        before,
        { id: task.id, firstFailureAt: task.retryState.firstFailureAt },
        now,
        config.SITE_HOLD_SECONDS,
      );
      observation.free = free;
      return site;
    });
  } else if (
    failureClass
      ? FAILURES[failureClass].site === 'answered'
      : ['files', 'entries', 'formats', 'duplicate'].includes(outcome.kind)
  ) {
    if (sites.find(task.site)) sites.update(task.site, (site) => afterAnswer(site, now));
  }
  return observation;
}

function apply(core: Core, task: Task, outcome: Outcome, observation: Observation): void {
  const { worker } = outcome;
  const requeueOrFail = (reschedule: Reschedule): void => core.tasks.requeueOrFail(task, { ...reschedule, worker });
  switch (outcome.kind) {
    case 'files': {
      const remote = worker !== core.config.WORKER_NAME && !existsSync(outcome.files[0]?.path ?? '');
      core.tasks.complete(task, { ...outcome, kind: outcome.live ? 'live' : task.kind, remote });
      // Ctrl-C in `autodl get` means enough.
      if (outcome.endedBy === 'fault' || (outcome.endedBy && task.priority !== PRIORITY.terminal))
        continueRecording(core, task);
      break;
    }
    case 'entries':
      expand(core, task, outcome, worker);
      break;
    case 'duplicate':
      settleDuplicate(core, task, outcome.archiveId);
      break;
    case 'skipped':
      core.tasks.complete(task, { title: outcome.title, kind: 'skipped', warnings: [outcome.reason], worker });
      break;
    case 'failed':
      requeueOrFail(judge(core, task, outcome.failure, observation));
      break;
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

function judge(core: Core, task: Task, failure: Failure, { decision, free }: Observation): Reschedule {
  const now = core.clock();
  if (free) return { status: 'pending', at: now, failure };
  if (decision?.task === 'again') {
    // Nothing sets a dead proxy aside under this policy, so the task must not spin on it.
    const spins = failure.class === 'proxy' && core.config.ON_BANNABLE_FAILURE === 'retry_without_ban';
    return {
      status: 'pending',
      at: spins ? now + core.config.SITE_HOLD_SECONDS : undefined,
      failure,
      retryState: decision.retryState,
    };
  }
  return afterFailure(
    { ...task, retryState: { ...task.retryState, ...decision?.retryState } },
    failure,
    now,
    core.config,
    Math.random(),
    decision?.task,
  );
}

function waitForRoute(core: Core, task: Task): Reschedule {
  const wait = core.pools.waitFor(task.site, task.retryState);
  if (!wait) return { status: 'pending', at: core.clock() + OTHER_WORKER_SECONDS };
  if (wait.scope === 'task') return { status: 'pending', at: wait.until, waitsFor: 'account' };
  const [name, kind] = wait.scope === 'all' ? ([ALL_SITES, 'proxy'] as const) : ([task.site, 'account'] as const);
  core.sites.update(name, (site) => holdUntil(site, kind, wait.until));
  return { status: 'pending' };
}

/** The rest of the stream becomes a task of its own, which does not wait for a later broadcast if this one is over. */
function continueRecording(core: Core, { id, url, mode, priority, position, entryKey }: Task): void {
  const order = { mode: { ...modeFromWords(mode), fromStart: false }, priority, batches: core.batches.owning(id) };
  const [next] = enqueue(core, [{ url, position, entryKey }], order).queued.flatMap(
    (queued) => core.tasks.get(queued) ?? [],
  );
  if (next) core.tasks.requeueOrFail(next, { status: 'pending', retryState: { upcomingSince: 0 } });
}

function settleDuplicate(core: Core, task: Task, archiveId: string): void {
  const duplicate = findDuplicate(core, task, archiveId);
  if (duplicate === 'archive')
    core.tasks.complete(task, {
      warnings: ['It is in the imported archive, so it was not downloaded.'],
      worker: null,
    });
  // The duplicate may yet fail, and then this link must still give a file.
  else if (!duplicate || isUnfinished(duplicate))
    core.tasks.requeueOrFail(task, {
      status: 'pending',
      at: duplicate && core.clock() + DUPLICATE_RECHECK_SECONDS,
      waitsFor: duplicate && `task ${duplicate.id}`,
    });
  else
    core.tasks.complete(task, {
      title: duplicate.title ?? undefined,
      files: duplicate.files,
      remote: duplicate.remote,
      duplicateOf: duplicate.duplicateOf ?? duplicate.id,
      worker: duplicate.worker,
    });
}

function headingOf(core: Core, outcome: Outcome): string {
  const { account, guest, proxy } = outcome.route;
  const route = [
    outcome.worker && `on ${outcome.worker}`,
    account && `as ${account}`,
    guest && 'signed out',
    proxy && `through ${proxy}`,
  ].filter(Boolean);
  const startsIn =
    outcome.kind === 'failed' && outcome.failure.startsIn ? ` (starts in ${formatSpan(outcome.failure.startsIn)})` : '';
  const result =
    outcome.kind === 'failed' ? `${outcome.failure.class}${startsIn}. ${explain(outcome.failure)}` : outcome.kind;
  return `${[new Date(core.clock() * 1000).toISOString().replace(/\.\d+/, ''), ...route].join(' ')}: ${result}`;
}

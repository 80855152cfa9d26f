import { existsSync } from 'node:fs';
import type { Failure, Outcome } from '../../attempt/attempt.ts';
import type { Queue } from '../../core.ts';
import { modeFromWords } from '../../links/mode.ts';
import { accountReturn, type Ruling } from '../../pools/routing.ts';
import { formatSpan } from '../../utils/format.ts';
import { enqueue } from '../intake/enqueue.ts';
import { expand } from '../intake/expand.ts';
import { explain, hasItsFile, isUnfinished, PRIORITY, type Task } from '../tasks/task.ts';
import type { Setback } from '../tasks/task-store.ts';
import { ALL_SITES, afterAnswer, afterNetworkFailure, escalate, holdUntil } from './holds.ts';
import { afterCrash, afterFailure, TREATMENTS } from './retry-policy.ts';

const TWIN_RECHECK_SECONDS = 30;
const OTHER_WORKER_SECONDS = 1;

/** Stores an attempt's outcome and all that follows from it, in one transaction. Returns the task as it is now. */
export function settle(queue: Queue, claimed: Task, outcome: Outcome): Task | undefined {
  return queue.db.transaction(() => {
    const task = queue.tasks.get(claimed.id);
    // A cancel that came after the files had moved cannot take them back.
    const counts =
      task?.turn === claimed.turn &&
      (task.status === 'processing' || (outcome.kind === 'files' && task.status !== 'completed'));
    if (task?.turn === claimed.turn && !counts) queue.tasks.disown(task.id);
    if (!task || !counts) return task;
    apply(queue, task, outcome, observe(queue, task, outcome));
    if (outcome.kind === 'failed' || outcome.log.includes('\n'))
      queue.logs.add(task.id, headingOf(queue, outcome), outcome.log);
    queue.tasks.wake(`task ${task.id}`);
    const settled = queue.tasks.get(task.id);
    if (settled?.status === 'completed') queue.deliveries.fulfil(settled);
    return settled;
  });
}

/** The task that has this video or is fetching it, or 'archive' when an imported archive lists it. */
function findTwin(queue: Queue, task: Task, archiveId: string): Task | 'archive' | undefined {
  if (task.forced) return undefined;
  const others = queue.find.sameVideo(archiveId, task);
  const twin =
    others.find((other) => other.status === 'completed' && other.kind === 'video' && hasItsFile(other)) ??
    others.find(({ status }) => status === 'processing');
  return twin ?? (task.variant === '' && queue.archive.has(archiveId) ? 'archive' : undefined);
}

/** Whether the task may fetch this video. Only one of two that ask at once is told yes. */
export function admit(queue: Queue, task: Task, archiveId: string): boolean {
  return queue.db.transaction(() => {
    const free = !findTwin(queue, task, archiveId);
    queue.tasks.noteArchiveId(task.id, free ? archiveId : null);
    return free;
  });
}

export interface Observation {
  ruling?: Ruling;
  /** The failure was the site's outage, not the task's. */
  free?: boolean;
}

/** What any attempt, also a probe or a subscription's check, tells about its site, account and proxy. */
export function observe(queue: Queue, task: Pick<Task, 'id' | 'site' | 'memory'>, outcome: Outcome): Observation {
  const { sites, config } = queue;
  const now = queue.clock();
  const ruling = queue.pools.observe(outcome, task.site, task.memory);
  const failureClass = outcome.kind === 'failed' ? outcome.failure.class : undefined;
  const observation: Observation = { ruling };
  if (ruling?.hold === 'stopped') {
    sites.update(task.site, (site) => holdUntil(site, 'stopped'));
    queue.notices.tell(`⚠️ ${task.site} suspects a bot, so it is held until you send /resume.`);
  } else if (ruling?.hold === 'account') {
    sites.update(task.site, (site) => holdUntil(site, 'account', accountReturn(task.site, {}, queue.pools.view())));
  } else if (failureClass === 'rate_limited' || (failureClass === 'bot_check' && (!ruling || ruling.hold))) {
    sites.update(task.site, (site) => escalate(site, failureClass, now, config.SITE_HOLD_SECONDS));
  } else if (failureClass === 'network' || (failureClass === 'proxy' && !ruling)) {
    sites.update(task.site, (before) => {
      const { site, free } = afterNetworkFailure(
        before,
        { id: task.id, firstFailureAt: task.memory.firstFailureAt },
        now,
        config.SITE_HOLD_SECONDS,
      );
      observation.free = free;
      return site;
    });
  } else if (
    failureClass
      ? TREATMENTS[failureClass] === 'fail'
      : ['files', 'entries', 'formats', 'duplicate'].includes(outcome.kind)
  ) {
    if (sites.find(task.site)) sites.update(task.site, (site) => afterAnswer(site, now));
  }
  return observation;
}

function apply(queue: Queue, task: Task, outcome: Outcome, observation: Observation): void {
  const { worker } = outcome;
  const setBack = (setback: Setback): void => queue.tasks.setBack(task, { ...setback, worker });
  switch (outcome.kind) {
    case 'files': {
      const remote = worker !== queue.config.WORKER_NAME && !existsSync(outcome.files[0]?.path ?? '');
      queue.tasks.complete(task, { ...outcome, kind: outcome.live ? 'live' : task.kind, remote });
      // Ctrl-C in `autodl get` means enough.
      if (outcome.endedBy === 'fault' || (outcome.endedBy && task.priority !== PRIORITY.terminal))
        continueRecording(queue, task);
      break;
    }
    case 'entries':
      expand(queue, task, outcome, worker);
      break;
    case 'duplicate':
      settleDuplicate(queue, task, outcome.archiveId);
      break;
    case 'failed':
      setBack(judge(queue, task, outcome.failure, observation));
      break;
    case 'unrouted':
      setBack(waitForRoute(queue, task));
      break;
    case 'crashed':
      setBack(afterCrash(task, queue.clock()));
      break;
    default:
      setBack({ status: 'pending' });
  }
}

function judge(queue: Queue, task: Task, failure: Failure, { ruling, free }: Observation): Setback {
  const now = queue.clock();
  if (free) return { status: 'pending', at: now, failure };
  if (ruling?.task === 'again') {
    // Nothing sets a dead proxy aside under this policy, so the task must not spin on it.
    const spins = failure.class === 'proxy' && queue.config.ON_BANNABLE_FAILURE === 'retry_without_ban';
    return {
      status: 'pending',
      at: spins ? now + queue.config.SITE_HOLD_SECONDS : undefined,
      failure,
      memory: ruling.memory,
    };
  }
  return afterFailure(
    { ...task, memory: { ...task.memory, ...ruling?.memory } },
    failure,
    now,
    queue.config,
    Math.random(),
    ruling?.task,
  );
}

function waitForRoute(queue: Queue, task: Task): Setback {
  const wait = queue.pools.waitFor(task.site, task.memory);
  if (!wait) return { status: 'pending', at: queue.clock() + OTHER_WORKER_SECONDS };
  if (wait.scope === 'task') return { status: 'pending', at: wait.until, waitsFor: 'account' };
  const [name, kind] = wait.scope === 'all' ? ([ALL_SITES, 'proxy'] as const) : ([task.site, 'account'] as const);
  queue.sites.update(name, (site) => holdUntil(site, kind, wait.until));
  return { status: 'pending' };
}

/** The rest of the stream becomes a task of its own, which does not wait for a later broadcast if this one is over. */
function continueRecording(queue: Queue, { id, url, mode, priority, place, part }: Task): void {
  const order = { mode: { ...modeFromWords(mode), fromStart: false }, priority, batches: queue.batches.owning(id) };
  const [next] = enqueue(queue, [{ url, place, part }], order).queued.flatMap(
    (queued) => queue.tasks.get(queued) ?? [],
  );
  if (next) queue.tasks.setBack(next, { status: 'pending', memory: { upcomingSince: 0 } });
}

function settleDuplicate(queue: Queue, task: Task, archiveId: string): void {
  const twin = findTwin(queue, task, archiveId);
  if (twin === 'archive')
    queue.tasks.complete(task, {
      warnings: ['It is in the imported archive, so it was not downloaded.'],
      worker: null,
    });
  // The twin may yet fail, and then this link must still give a file.
  else if (!twin || isUnfinished(twin))
    queue.tasks.setBack(task, {
      status: 'pending',
      at: twin && queue.clock() + TWIN_RECHECK_SECONDS,
      waitsFor: twin && `task ${twin.id}`,
    });
  else
    queue.tasks.complete(task, {
      title: twin.title ?? undefined,
      files: twin.files,
      remote: twin.remote,
      duplicateOf: twin.duplicateOf ?? twin.id,
      worker: twin.worker,
    });
}

function headingOf(queue: Queue, outcome: Outcome): string {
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
  return `${[new Date(queue.clock() * 1000).toISOString().replace(/\.\d+/, ''), ...route].join(' ')}: ${result}`;
}

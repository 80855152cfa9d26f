import { requireTask } from '../actions/tasks.ts';
import type { Progress } from '../attempt/executor.ts';
import { FAILURES } from '../attempt/failure-classes.ts';
import type { Outcome, ResultOf } from '../attempt/outcome.ts';
import type { Core } from '../core.ts';
import { NEVER } from '../pools/health.ts';
import { ALL_SITES, HOLD_REASONS, type SiteState } from '../queue/outcomes/holds.ts';
import type { Receipt } from '../queue/tasks/batch-store.ts';
import { type Counts, explain, STATUSES, type Task } from '../queue/tasks/task.ts';
import type { FailureGroup } from '../queue/tasks/task-queries.ts';
import { UserError } from '../utils/errors.ts';
import { formatBytes, formatCount, formatSpan, oneLine, shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';

// The queue in plain words, the same in chat and in a terminal.

export interface Overview {
  paused: boolean;
  /** Why it is paused. */
  reasons: string[];
  counts: Counts;
  holds: SiteState[];
  active: Task[];
}

export function overview(core: Core): Overview {
  const reasons = pauseReasons(core);
  return {
    paused: reasons.length > 0,
    reasons,
    counts: core.queries.counts(),
    holds: core.sites.held(core.clock()),
    active: core.queries.processing(),
  };
}

export const pauseReasons = ({ state }: Core): string[] =>
  [state.get('paused') ? 'an admin paused it' : undefined, state.get<string>('storage problem')].filter(
    (reason) => reason !== undefined,
  );

export const describeCounts = (counts: Counts): string =>
  STATUSES.map((status) => `${formatCount(counts[status])} ${status}`).join(' · ');

export const nameOf = (task: Task, length = 60): string =>
  shorten(oneLine(task.title || hidePasswords(task.url)), length);

export function describeHold({ name, holdKind, holdUntil }: SiteState, now: number): string {
  const end =
    holdUntil < NEVER ? ` for ${formatSpan(holdUntil - now)}` : holdKind === 'stopped' ? ' until you resume' : '';
  return `${name === ALL_SITES ? 'Every site' : name} is held${end}: ${HOLD_REASONS[holdKind ?? 'network']}`;
}

export const fractionOf = (progress: Progress | null): number | undefined =>
  progress?.stage === 'downloading' && progress.total ? Math.min(progress.bytes / progress.total, 1) : undefined;

export function describeProgress(progress: Progress | null): string {
  if (!progress || progress.stage === 'starting') return 'starting';
  if (progress.stage === 'processing') return 'finishing';
  if (progress.stage === 'recording') return `recording · ${formatBytes(progress.bytes)}`;
  const fraction = fractionOf(progress);
  return [
    fraction === undefined
      ? formatBytes(progress.bytes)
      : `${Math.floor(fraction * 100)}% of ${formatBytes(progress.total ?? 0)}`,
    progress.speed && `${formatBytes(progress.speed)}/s`,
    progress.eta !== undefined && `${formatSpan(progress.eta)} left`,
  ]
    .filter(Boolean)
    .join(' · ');
}

/** Why a pending task is not running, when that is more than its place in line. */
export function describeWait(core: Core, task: Task): string | undefined {
  const now = core.clock();
  const [reason] = pauseReasons(core);
  const hold = [ALL_SITES, task.site].map((name) => core.sites.find(name)).find((site) => site && site.holdUntil > now);
  const wait = (task.nextAttemptAt ?? 0) - now;
  if (reason) return `The queue is paused: ${reason}`;
  if (hold) return describeHold(hold, now);
  if (task.waitsFor)
    return task.waitsFor === 'account'
      ? 'It needs a login, and waits for an account'
      : `It waits for ${task.waitsFor}, which is the same video`;
  return wait > 0 && task.error
    ? `${task.error.message.replace(/\.$/, '')}. Next try in ${formatSpan(wait)}`
    : undefined;
}

/** Where a task stands, or where its file is. */
export function describeTask(core: Core, task: Task): string {
  if (task.status === 'pending') return describeWait(core, task) ?? 'waiting its turn';
  if (task.status === 'processing') return describeProgress(task.progress);
  if (task.status !== 'completed') return task.status === 'failed' ? (task.error?.message ?? 'failed') : task.status;
  return (
    whereIs(task) ??
    (task.kind === 'collection'
      ? 'a collection; its entries are tasks of their own'
      : (task.warnings[0] ?? 'completed'))
  );
}

export const whereIs = ({ files, remote, worker }: Pick<Task, 'files' | 'remote' | 'worker'>): string | undefined =>
  files[0] && (remote ? `${files[0].path} on ${worker}` : files[0].path);

export const describeReceipt = ({ queued, duplicates, invalid }: Receipt): string =>
  `${formatCount(queued)} queued · ${formatCount(duplicates)} duplicate · ${formatCount(invalid)} invalid`;

export function describeInvalid({ firstInvalid, invalid }: Receipt): string[] {
  const named = firstInvalid.map(
    ({ text, reason, line }) => `${line ? `Line ${line}: ` : ''}${oneLine(text)} (${reason})`,
  );
  return invalid > named.length ? [...named, `and ${formatCount(invalid - named.length)} more`] : named;
}

export function describeFailures(groups: FailureGroup[]): string[] {
  return groups.flatMap(({ class: failureClass, count, examples }) => {
    const { cause, advice } = FAILURES[failureClass];
    const more = count > examples.length ? [`  and ${formatCount(count - examples.length)} more`] : [];
    return [
      `${formatCount(count)} × ${cause}. ${advice}`,
      ...examples.map((task) => `  #${task.id} ${nameOf(task, 80)}`),
      ...more,
    ];
  });
}

export function describeLog(core: Core, id: number): string {
  const task = requireTask(core, id);
  const advice = task.status === 'failed' && task.error ? [FAILURES[task.error.class].advice] : [];
  const heading = [
    `#${id} ${task.url}${task.mode && ` ${task.mode}`}`,
    `${task.status}${task.worker ? ` on ${task.worker}` : ''}: ${describeTask(core, task)}`,
    ...advice,
    ...task.warnings,
  ];
  return [heading.join('\n'), ...core.logs.latest(id, 3)].join('\n\n');
}

/** The result of a look at a link, or an error that says why there is none. */
export function expectResult<Kind extends 'entries' | 'formats'>(outcome: Outcome, kind: Kind): ResultOf<Kind> {
  if (outcome.kind === kind) return outcome as Outcome & ResultOf<Kind>;
  if (outcome.kind === 'failed') throw new UserError(explain(outcome.failure), 1);
  throw new UserError(
    outcome.kind === 'unrouted'
      ? 'No account or proxy is available for that site right now.'
      : 'The check was interrupted.',
    1,
  );
}

export function refuseIfHeld(core: Core, site: string, problem = core.state.get<string>('storage problem')): void {
  const hold = core.sites.held(core.clock()).find(({ name }) => name === site || name === ALL_SITES);
  if (hold || problem)
    throw new UserError(hold ? `${describeHold(hold, core.clock())}.` : `Nothing can run because ${problem}.`, 1);
}

export const describeQuality = (name: string, bytes: number | undefined): string =>
  bytes ? `${name} · ${formatBytes(bytes)}` : name;

export function describeSubtitles({ subtitles, automaticSubtitles }: ResultOf<'formats'>): string[] {
  const list = (languages: string[]): string =>
    `${languages.slice(0, 30).join(', ')}${languages.length > 30 ? ` and ${languages.length - 30} more` : ''}`;
  return [
    `Subtitles: ${list(subtitles) || 'none'}`,
    ...(automaticSubtitles.length > 0 ? [`Automatic: ${list(automaticSubtitles)}`] : []),
  ];
}

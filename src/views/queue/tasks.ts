import type { TaskLog, TaskWithWait, Wait } from '../../actions/queue/status.ts';
import { FAILURES } from '../../attempt/failure-classes.ts';
import { adviceFor, adviceForAll } from '../../attempt/ytdlp-faults.ts';
import { describeHold } from '../../queue/outcomes/describe-hold.ts';
import type { PauseReason } from '../../queue/pause.ts';
import { STATE_NAMES } from '../../queue/tasks/state-names.ts';
import type { FailureGroup } from '../../queue/tasks/task.ts';
import { type Counts, STATUSES, type Task } from '../../queue/tasks/task.ts';
import { formatCount, formatSpan, oneLine, shorten } from '../../utils/format.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { describeBudgetWait, describeTaskHoursWait } from './opening-times.ts';
import { describeProgress } from './progress.ts';

export const describeCounts = (counts: Counts): string =>
  STATUSES.map((status) => `${formatCount(counts[status])} ${STATE_NAMES[status]}`).join(' · ');

export const nameOf = (task: Pick<Task, 'title' | 'url'>, length = 60): string =>
  shorten(oneLine(task.title || hidePasswords(task.url)), length);

export const describePauseReason = (reason: PauseReason): string =>
  reason.kind === 'admin' ? 'an admin paused it' : reason.message;

export const describePauseReasons = (reasons: PauseReason[]): string => reasons.map(describePauseReason).join(', and ');

export function describeWait(wait: Wait | undefined): string | undefined {
  switch (wait?.kind) {
    case 'paused':
      return `The queue is paused: ${describePauseReason(wait.reason)}`;
    case 'held':
      return describeHold(wait.hold, wait.now);
    case 'hours':
      return describeTaskHoursWait(wait.opensAt, wait.now);
    case 'budget':
      return describeBudgetWait(wait.budget, wait.now);
    case 'account':
      return wait.name ? `It waits for the account ${wait.name}` : 'It needs a login, and waits for an account';
    case 'recording-slot':
      return 'It is live, and waits for another recording to end';
    case 'same-video':
      return `It waits for ${wait.waitsFor}, which is the same video`;
    case 'retry':
      return `${wait.error.replace(/\.$/, '')}. Next try in ${formatSpan(wait.seconds)}`;
    default:
      return undefined;
  }
}

/** Where a task stands, or where its file is. */
export function describeTask(task: TaskWithWait): string {
  if (task.status === 'pending') return describeWait(task.wait) ?? 'waiting its turn';
  if (task.status === 'processing') return describeProgress(task.progress);
  if (task.status !== 'completed') return task.status === 'failed' ? (task.error?.message ?? 'failed') : task.status;
  return (
    whereIs(task) ??
    (task.kind === 'collection'
      ? 'a collection; its entries are tasks of their own'
      : (task.warnings[0] ?? STATE_NAMES.completed))
  );
}

export const whereIs = ({ files, remote, worker }: Pick<Task, 'files' | 'remote' | 'worker'>): string | undefined =>
  files[0] && (remote ? `${files[0].path} on ${worker}` : files[0].path);

export function describeFailures(groups: FailureGroup[]): string[] {
  return groups.flatMap(({ class: failureClass, count, examples }) => {
    const { cause } = FAILURES[failureClass];
    const advice = adviceForAll(failureClass, examples);
    const more = count > examples.length ? [`  and ${formatCount(count - examples.length)} more`] : [];
    return [
      `${formatCount(count)} × ${cause}. ${advice}`,
      ...examples.map((task) => `  #${task.id} ${nameOf(task, 80)}`),
      ...more,
    ];
  });
}

export function describeLog({ task, attempts }: TaskLog): string {
  const advice = task.status === 'failed' && task.error ? [adviceFor(task.error)] : [];
  const heading = [
    `#${task.id} ${task.url}${task.mode && ` ${task.mode}`}`,
    `${STATE_NAMES[task.status]}${task.worker ? ` on ${task.worker}` : ''}: ${describeTask(task)}`,
    ...advice,
    ...task.warnings,
  ];
  return [heading.join('\n'), ...attempts].join('\n\n');
}

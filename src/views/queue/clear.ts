import type { Cleared } from '../../actions/queue/clear.ts';
import { plural } from '../../utils/format.ts';

const NAMED_TASKS = 5;

/** How each front has a file that was kept placed, or deleted. */
export const UNPLACED_ADVICE = {
  terminal: '"autodl retry <id>" places such a file, and "autodl clear --unplaced" deletes them all.',
  chat: '/retry with its number places such a file, and /clear unplaced deletes them all.',
  web: 'Retry such a task to place its file, or remove it by itself to delete the file.',
};

export function describeCleared({ count, failed, cancelled, discarded, kept }: Cleared, advice: string): string {
  const counts = Object.entries({ finished: count - failed - cancelled, failed, cancelled });
  const named = counts.flatMap(([kind, number]) => (number > 0 ? plural(number, `${kind} task`) : []));
  const sentences = [count > 0 ? `Cleared ${new Intl.ListFormat('en-GB').format(named)}.` : 'Nothing was cleared.'];
  if (discarded > 0) sentences.push(`That deletes ${describeUnplaced(discarded)}.`);
  else if (count > 0) sentences.push('The files and the history stay.');
  if (kept.length > 0) sentences.push(describeKept(kept), advice);
  return sentences.join(' ');
}

export const clearUnplacedQuestion = ({ count }: { count: number }): string =>
  `Delete ${describeUnplaced(count)}? This cannot be undone.`;

export const clearPendingQuestion = ({ count }: { count: number }): string =>
  `Remove ${plural(count, 'waiting task')}? Their links are first written to a list that you can send back.`;

export function describeClearedPending({
  count,
  path,
  kept,
}: Pick<Cleared, 'count' | 'kept'> & { path: string }): string {
  const removed = `Removed ${plural(count, 'waiting task')}. Their links are in ${path}`;
  return kept.length > 0 ? `${removed}\n${describeKept(kept)} Placing is tried again.` : removed;
}

const describeUnplaced = (count: number): string => `${plural(count, 'finished download')} that could not be placed`;

function describeKept(ids: number[]): string {
  const named = ids.slice(0, NAMED_TASKS).join(', ') + (ids.length > NAMED_TASKS ? ', …' : '');
  return `Kept ${describeUnplaced(ids.length)} (${ids.length === 1 ? 'task' : 'tasks'} ${named}).`;
}

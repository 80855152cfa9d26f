import { STATE_NAMES } from '../queue/tasks/state-names.ts';
import type { Selection, Status } from '../queue/tasks/task.ts';
import { STATUSES } from '../queue/tasks/task.ts';
import { UserError } from '../utils/errors.ts';

// What people type after a command, read the same way by every front.

export function parseId(text: string): number {
  if (!/^#?\d{1,15}$/.test(text)) throw new UserError(`An id is a number such as 12, got '${text}'.`);
  return Number(text.replace('#', ''));
}

/** Nothing, `all` or `failed` for every failed task; `cancelled`; or an id. */
export const parseRetryTarget = (text = ''): Selection =>
  /^(?:all|failed|cancelled|)$/i.test(text)
    ? { status: /^c/i.test(text) ? 'cancelled' : 'failed' }
    : { id: parseId(text) };

export const parseCancelTarget = (text: string): Selection =>
  text.toLowerCase() === 'all' ? 'all' : { id: parseId(text) };

export function parseStatus(text: string): Status {
  const status = STATUSES.find((known) => [known, STATE_NAMES[known]].includes(text.toLowerCase()));
  if (!status) throw new UserError(`A status is one of ${Object.values(STATE_NAMES).join(', ')}, got '${text}'.`);
  return status;
}

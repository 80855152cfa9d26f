import type { Status } from './task.ts';

/** What every front calls a task's status in text. JSON keeps the stored names. */
export const STATE_NAMES: Record<Status, string> = {
  pending: 'waiting',
  processing: 'downloading',
  completed: 'finished',
  failed: 'failed',
  cancelled: 'cancelled',
};

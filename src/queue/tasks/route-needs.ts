import { modeFromWords } from '../../links/mode.ts';
import { PRIORITY, type RetryState, type Task } from './task.ts';

/** What its earlier attempts have shown, with the account that its options name. */
export function routeNeedsOf({ mode, retryState }: Pick<Task, 'mode' | 'retryState'>): RetryState {
  const { account } = modeFromWords(mode);
  return account ? { ...retryState, account } : retryState;
}

/** How much of a site's hourly budget a task may use. A backlog leaves some for `autodl get`, and both for links sent alone. */
export function budgetShareOf(priority: number): number {
  if (priority >= PRIORITY.alone) return 1;
  if (priority === PRIORITY.background) return 0.5;
  return priority === PRIORITY.terminal ? 0.9 : 0.8;
}

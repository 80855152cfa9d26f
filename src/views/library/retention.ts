import type { ItemTotal, Pruned } from '../../actions/library/retention.ts';
import type { Deletions } from '../../actions/subscriptions.ts';
import type { LimitWait } from '../../subscriptions/subscription.ts';
import { formatBytes, plural } from '../../utils/format.ts';

export const WHY_LIMITS_WAIT: Record<LimitWait['cause'], string> = {
  restore: 'the database was restored from a backup',
  clock: 'the clock has jumped, or autodl was stopped for more than a day',
  backlog: 'the backlog can displace items that are kept',
};

export const describeTotal = ({ count, bytes }: ItemTotal): string =>
  `${plural(count, 'item')} (${formatBytes(bytes)})`;

export function describeRetentionPreview(deletions: Deletions): string {
  if (deletions.count === 0) return deletions.setsLimit ? 'This limit deletes nothing now.' : 'This deletes nothing.';
  return deletions.setsLimit
    ? `This limit deletes ${describeTotal(deletions)}.`
    : `This change fetches newer videos, which can displace ${describeTotal(deletions)} under the limit.`;
}

export const pruneQuestion = (id: number, total: ItemTotal): string =>
  `The limit of subscription ${id} deletes ${describeTotal(total)}. Apply it?`;

export function describePruned(id: number, { problem, ...total }: Pruned): string {
  const deleted = total.count > 0 ? `deleted ${describeTotal(total)}` : 'deleted nothing';
  return [`The limit of subscription ${id} ${deleted}, and goes on by itself.`, problem].filter(Boolean).join(' ');
}

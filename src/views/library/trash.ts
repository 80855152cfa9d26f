import type { Emptied, Restored, RestoredItem, TrashedItem } from '../../actions/library/trash.ts';
import type { ItemTotal } from '../../library/item-files.ts';
import { formatAgo, formatBytes, formatSpan, oneLine, plural, shorten } from '../../utils/format.ts';
import { itemJson } from '../json.ts';
import { nameOf } from '../queue/tasks.ts';
import { describeTotal } from './retention.ts';

export const TRASH_IS_EMPTY = 'The trash is empty.';

const DELETED_BY: Record<TrashedItem['reason'], string> = {
  retention: 'deleted by a limit',
  delete: 'deleted',
  upgrade: 'replaced by an upgrade',
};

export const nameOfTrashed = ({ title, files }: TrashedItem): string => shorten(oneLine(title ?? files[0] ?? ''), 100);

export function describeTrashed({ bytes, reason, deletedAt, expiresAt }: TrashedItem, now: number): string {
  const left = expiresAt > now ? `${formatSpan(expiresAt - now)} left` : 'about to go';
  return `${formatBytes(bytes)} · ${DELETED_BY[reason]} ${formatAgo(deletedAt, now)} · ${left}`;
}

/** For a status. Undefined while the trash is empty. */
export const describeTrashTotal = (total: ItemTotal): string | undefined =>
  total.count > 0 ? `The trash holds ${describeTotal(total)}.` : undefined;

export function describeRestoredItem({ item, isRenamed }: RestoredItem): string {
  const renamed = isRenamed ? ` Another file has its name, so it is now ${item.files[0]?.path}` : '';
  return `Restored and pinned #${item.id} ${nameOf(item)}.${renamed}`;
}

export function describeRestored({ items, problems }: Restored): string[] {
  if (items.length + problems.length === 0) return [TRASH_IS_EMPTY];
  const renamed = items.filter(({ isRenamed }) => isRenamed).map(describeRestoredItem);
  return [`Restored and pinned ${plural(items.length, 'item')}.`, ...renamed, ...problems];
}

export const emptyTrashQuestion = (total: ItemTotal): string =>
  `Empty the trash? That deletes ${describeTotal(total)} for good.`;

export const describeEmptied = ({ problems, ...total }: Emptied): string[] =>
  total.count + problems.length === 0 ? [TRASH_IS_EMPTY] : [`Deleted ${describeTotal(total)} for good.`, ...problems];

export const trashedJson = ({ id, title, files, reason, deletedAt, expiresAt }: TrashedItem) => ({
  id,
  title,
  files,
  reason,
  deletedAt,
  expiresAt,
});

export const restoredJson = ({ items, problems }: Restored) => ({
  count: items.length,
  items: items.map(({ item }) => itemJson(item)),
  problems,
});

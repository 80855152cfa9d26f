import type { DeletedItem } from '../../actions/library/items.ts';
import type { Item } from '../../library/item.ts';
import { formatBytes, plural } from '../../utils/format.ts';
import { nameOf } from '../queue/tasks.ts';

export function deleteQuestion(item: Item): string {
  const pinned = item.pinned ? ' It is pinned.' : '';
  return `Delete #${item.id} ${nameOf(item)} (${plural(item.files.length, 'file')}, ${formatBytes(item.bytes)}) from the disk?${pinned}`;
}

export const describeDeleted = ({ item, deleted }: DeletedItem): string =>
  deleted.length > 0
    ? `Deleted #${item.id} ${nameOf(item)} (${plural(deleted.length, 'file')}).`
    : `The files of #${item.id} ${nameOf(item)} were gone already, and it has left the history.`;

export const describePinned = (item: Item): string =>
  item.pinned
    ? `Pinned #${item.id} ${nameOf(item)}. No subscription's limit will delete it.`
    : `#${item.id} ${nameOf(item)} is not pinned.`;

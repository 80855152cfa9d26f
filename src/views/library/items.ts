import type { DeletedItem, DeletePreview } from '../../actions/library/items.ts';
import type { Item } from '../../library/item.ts';
import { formatBytes, plural } from '../../utils/format.ts';
import { nameOf } from '../queue/tasks.ts';

export function deleteQuestion({ item, changed, trashDays }: DeletePreview): string {
  const name = `#${item.id} ${nameOf(item)} (${plural(item.files.length, 'file')}, ${formatBytes(item.bytes)})`;
  return sentences(
    `Delete ${name}?`,
    trashDays > 0 ? `It stays in the trash for ${plural(trashDays, 'day')}.` : 'That cannot be undone.',
    item.pinned && 'It is pinned.',
    ...changed.map(describeChanged),
  );
}

export function describeDeleted({ item, deleted, changed, isOutOfSight, isInTrash, isSpaceLow }: DeletedItem): string {
  const name = `#${item.id} ${nameOf(item)}`;
  const files = plural(deleted.length, 'file');
  if (isOutOfSight)
    return `${name} has left the history. Its folder is empty, so if its disk is only unmounted, its files are still there.`;
  if (deleted.length + changed.length === 0)
    return `The files of ${name} were gone already, and it has left the history.`;
  if (deleted.length === 0) return sentences(`${name} has left the history.`, ...changed.map(describeChanged));
  const done = isInTrash ? `Deleted ${name} (${files}). It is in the trash.` : `Deleted ${name} (${files}) for good.`;
  return sentences(
    done,
    isInTrash && isSpaceLow && 'Disk space is low, so it goes for good at once.',
    ...changed.map(describeChanged),
  );
}

const describeChanged = (path: string): string => `${path} stays, because it is not the file that autodl made.`;

const sentences = (...parts: (string | false)[]): string => parts.filter(Boolean).join(' ');

export function describePinned(item: Item, isBeyondLimit = false): string {
  if (item.pinned) return `Pinned #${item.id} ${nameOf(item)}. No subscription's limit will delete it.`;
  return sentences(
    `#${item.id} ${nameOf(item)} is not pinned.`,
    isBeyondLimit && "It is beyond its subscription's limit, which now deletes it.",
  );
}

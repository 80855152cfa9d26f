import type { PlacedFile } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import type { Item } from '../../library/item.ts';
import type { NewItem } from '../../library/item-store.ts';
import { fileSizeNow } from '../../utils/disk/file-size-now.ts';
import { taskOfItem } from '../tasks/task.ts';

/** Records the files of a task that has just been completed. */
export function recordItem({ items }: Pick<Core, 'items'>, newItem: NewItem): void {
  items.add(newItem);
  items.shows.addFiles(newItem.details?.showFiles ?? []);
  items.folders.add(newItem.details?.madeFolders ?? []);
  // Reading an item may ask the disk, so it is read only when another has the same path.
  const item = items.sharesMainPath(newItem.taskId) ? items.get(newItem.taskId) : undefined;
  if (!item) return;
  // No file is placed over another, so an earlier item with this file name had lost its file.
  for (const earlier of items.sharingMainFile(item)) {
    if (earlier.url === item.url) takeOver(items, item, earlier);
    items.remove(earlier.id);
  }
}

/** A link that is downloaded again is still wanted by all who wanted it, and owns the sidecars that were left. */
function takeOver(items: Core['items'], item: Item, earlier: Item): void {
  if (earlier.pinned) items.setPinned(item.id, true);
  items.requests.copy(earlier.id, item.id);
  items.owed.move(earlier.id, item.id);
  items.requests.addDuplicate(taskOfItem(item), earlier.subscriptionId ?? undefined);
  const isLeft = ({ path, bytes }: PlacedFile): boolean =>
    !item.files.some((file) => file.path === path) && fileSizeNow(path) === bytes;
  items.addSidecars(item.id, earlier.files.filter(isLeft));
}

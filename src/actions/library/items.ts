import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { type DeletedItem, deleteItem, findFilesToDelete } from '../../library/delete-item.ts';
import type { Item } from '../../library/item.ts';
import type { ItemSearch } from '../../library/item-store.ts';
import { UserError } from '../../utils/errors.ts';

export type { DeletedItem };

/** An item, and the paths of it that deleting would leave because they hold other files now. */
export interface DeletePreview {
  item: Item;
  changed: string[];
  trashDays: number;
}

export const searchItems = (handle: CoreHandle, search: ItemSearch): Item[] => coreOf(handle).items.search(search);

/** The id may also be that of a task which turned out to be a duplicate of the item, or which upgraded it. */
export function requireItem(handle: CoreHandle, id: number): Item {
  const { items, tasks } = coreOf(handle);
  const task = tasks.get(id);
  const item = items.get(id) ?? items.get(task?.duplicateOf ?? task?.upgradeOf ?? id);
  if (!item)
    throw new UserError(
      `There is no item ${id}. Only a finished download is an item, and the history lists those.`,
      'not_found',
    );
  return item;
}

export function setItemPinned(handle: CoreHandle, id: number, pinned: boolean): Item {
  const core = coreOf(handle);
  const item = requireItem(core, id);
  core.db.durably(() => core.items.setPinned(item.id, pinned));
  core.changes.notifyAll();
  return { ...item, pinned };
}

export async function previewDelete(handle: CoreHandle, id: number): Promise<DeletePreview> {
  const core = coreOf(handle);
  const item = requireItem(core, id);
  const { changed } = await findFilesToDelete(core, item);
  return { item, changed, trashDays: core.config.TRASH_DAYS };
}

export const deleteItemById = async (handle: CoreHandle, id: number): Promise<DeletedItem> =>
  deleteItem(coreOf(handle), requireItem(coreOf(handle), id));

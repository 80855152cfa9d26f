import type { Core } from '../../core.ts';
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

export const searchItems = (core: Pick<Core, 'items'>, search: ItemSearch): Item[] => core.items.search(search);

/** The id may also be that of a task which turned out to be a duplicate of the item. */
export function requireItem({ items, tasks }: Pick<Core, 'items' | 'tasks'>, id: number): Item {
  const item = items.get(id) ?? items.get(tasks.get(id)?.duplicateOf ?? id);
  if (!item)
    throw new UserError(
      `There is no item ${id}. Only a finished download is an item, and the history lists those.`,
      'not_found',
    );
  return item;
}

export function setItemPinned(core: Core, id: number, pinned: boolean): Item {
  const item = requireItem(core, id);
  core.db.durably(() => core.items.setPinned(item.id, pinned));
  core.changes.notifyAll();
  return { ...item, pinned };
}

export async function previewDelete(core: Core, id: number): Promise<DeletePreview> {
  const item = requireItem(core, id);
  const { changed } = await findFilesToDelete(core, item);
  return { item, changed, trashDays: core.config.TRASH_DAYS };
}

export const deleteItemById = async (core: Core, id: number): Promise<DeletedItem> =>
  deleteItem(core, requireItem(core, id));

import type { Core } from '../../core.ts';
import { deleteItem } from '../../library/delete-item.ts';
import type { Item } from '../../library/item.ts';
import type { ItemSearch } from '../../library/item-store.ts';
import { UserError } from '../../utils/errors.ts';

export interface DeletedItem {
  item: Item;
  /** The files that were there to delete. */
  deleted: string[];
}

export const searchItems = (core: Pick<Core, 'items'>, search: ItemSearch): Item[] => core.items.search(search);

/** The id may also be that of a task which turned out to be a duplicate of the item. */
export function requireItem({ items, tasks }: Pick<Core, 'items' | 'tasks'>, id: number): Item {
  const item = items.get(id) ?? items.get(tasks.get(id)?.duplicateOf ?? id);
  if (!item)
    throw new UserError(`There is no item ${id}. Only a finished download is an item, and the history lists those.`, 1);
  return item;
}

export function setItemPinned(core: Core, id: number, pinned: boolean): Item {
  const item = requireItem(core, id);
  core.db.durably(() => core.items.setPinned(item.id, pinned));
  core.changes.notifyAll();
  return { ...item, pinned };
}

export async function deleteItemById(core: Core, id: number): Promise<DeletedItem> {
  const item = requireItem(core, id);
  return { item, deleted: await deleteItem(core, item) };
}

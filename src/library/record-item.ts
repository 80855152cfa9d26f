import type { PlacedFile } from '../attempt/outcome.ts';
import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';
import { knownDownloadDirs } from '../queue/pause.ts';
import { taskOfItem } from '../queue/tasks/task.ts';
import { fileSizeNow } from '../utils/disk/file-size-now.ts';
import type { Item } from './item.ts';
import { isInside } from './item-files.ts';
import type { NewItem } from './item-store.ts';

/** The id of the last task that the migration to items has looked at. It is removed when the migration is done. */
const RECORDED_UP_TO = stateKey<number>('items recorded up to');
const CHUNK = 5000;

/** Records the files of a task that has just been completed. */
export function recordItem({ items }: Pick<Core, 'items'>, newItem: NewItem): void {
  items.add(newItem);
  const item = items.get(newItem.taskId);
  if (!item) return;
  if (!item.remote) items.shows.addFiles(newItem.details?.showFiles ?? []);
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
  items.requests.addDuplicate(taskOfItem(item), earlier.subscriptionId ?? undefined);
  const isLeft = ({ path, bytes }: PlacedFile): boolean =>
    !item.files.some((file) => file.path === path) && fileSizeNow(path) === bytes;
  items.addSidecars(item.id, earlier.files.filter(isLeft));
}

/** Makes an item for each task that was finished by a release without items. It goes on where a crash left off. */
export function recordEarlierItems(core: Pick<Core, 'config' | 'db' | 'state' | 'items' | 'queries'>): void {
  const { db, state, items, queries } = core;
  while (state.get(RECORDED_UP_TO) !== undefined) {
    const knownDirs = [core.config.DOWNLOAD_DIR, ...knownDownloadDirs(state).sort((a, b) => b.length - a.length)];
    db.transaction(() => {
      const after = state.get(RECORDED_UP_TO);
      const tasks = after === undefined ? [] : queries.page({ status: 'completed', after, limit: CHUNK });
      for (const { id, title, files, duplicateOf } of tasks) {
        const [main] = files;
        // A duplicate whose original has been cleared is the only record of that file.
        const isRecorded = duplicateOf !== null && items.filesOf(duplicateOf) !== undefined;
        if (!main || isRecorded) continue;
        items.add({ taskId: id, title, files, downloadDir: knownDirs.find((folder) => isInside(folder, main.path)) });
      }
      state.set(RECORDED_UP_TO, tasks.at(-1)?.id);
    });
  }
}

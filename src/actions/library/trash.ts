import { type Core, coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import type { Item } from '../../library/item.ts';
import { type ItemTotal, sizeOf } from '../../library/item-files.ts';
import { whyDiskIsAway } from '../../library/library-disk.ts';
import { readClock } from '../../library/steady-clock.ts';
import { libraryPathOf } from '../../library/trash/locations.ts';
import { restoreEntry } from '../../library/trash/restore.ts';
import { allFilesOf, type StoredEntry } from '../../library/trash/trash-entry.ts';
import { checkTrash, deleteForGood, expireTrash, forEachEntry, withEntry } from '../../library/trash/upkeep.ts';
import { UserError } from '../../utils/errors.ts';
import { DAY } from '../../utils/time/spans.ts';

/** A deleted item that can come back. */
export interface TrashedItem {
  /** The item's. */
  id: number;
  /** Its place in the order of deletion. */
  number: number;
  title: string | null;
  /** The paths that its files had. */
  files: string[];
  bytes: number;
  reason: StoredEntry['reason'];
  deletedAt: number;
  expiresAt: number;
}

export interface RestoredItem {
  item: Item;
  /** Another file had taken its name. */
  isRenamed: boolean;
}

export interface Restored {
  items: RestoredItem[];
  /** Why others could not come back. */
  problems: string[];
}

export interface Emptied extends ItemTotal {
  problems: string[];
}

/** Last deleted first. `before` is the number of the last one on the page before. */
export async function listTrash(handle: CoreHandle, limit = -1, before?: number): Promise<TrashedItem[]> {
  const core = coreOf(handle);
  await checkTrash(core);
  const { skipped } = readClock(core);
  return core.items.trash.page(limit, before).map((entry) => {
    const { number, title, files, reason, deletedAt, steadyDeletedAt } = entry;
    const id = idToRestore(core, entry);
    const paths = files.map((file) => libraryPathOf(core, file));
    const expiresAt = steadyDeletedAt + core.config.TRASH_DAYS * DAY + skipped;
    return { id, number, title, files: paths, bytes: sizeOf(allFilesOf(entry)), reason, deletedAt, expiresAt };
  });
}

export async function restoreItem(handle: CoreHandle, id: number): Promise<RestoredItem> {
  const core = coreOf(handle);
  await requireDisk(core, 'restored');
  const number = core.items.trash.toRestore(id)?.number;
  const restored = number === undefined ? undefined : await withEntry(core, number, (entry) => restore(core, entry));
  if (restored) return restored;
  const whereItIs = core.items.get(id) ? 'is in the library, and not in the trash' : 'is not in the trash';
  throw new UserError(`Item ${id} ${whereItIs}.`, 'not_found');
}

/** One that cannot come back does not stop the others. */
export async function restoreAll(handle: CoreHandle): Promise<Restored> {
  const core = coreOf(handle);
  await requireDisk(core, 'restored');
  const items: RestoredItem[] = [];
  const restoreOne = async (entry: StoredEntry): Promise<unknown> => items.push(await restore(core, entry));
  return { items, problems: await forEachEntry(core, core.items.trash.numbers(), restoreOne) };
}

/** What `emptyTrash` would delete now, for the question before it. */
export async function previewEmptyTrash(handle: CoreHandle): Promise<ItemTotal & { lastNumber: number }> {
  const core = coreOf(handle);
  const [last] = await listTrash(core, 1);
  return { ...core.items.trash.total(), lastNumber: last?.number ?? 0 };
}

/** Deletes for good what the trash holds. What came after `lastNumber`, and so after the question, stays. */
export async function emptyTrash(handle: CoreHandle, lastNumber = Infinity): Promise<Emptied> {
  const core = coreOf(handle);
  await requireDisk(core, 'deleted');
  const total: ItemTotal = { count: 0, bytes: 0 };
  const asked = core.items.trash.numbers().filter((number) => number <= lastNumber);
  const problems = await forEachEntry(core, asked, async (entry) => {
    if (!(await deleteForGood(core, entry))) return;
    total.count++;
    total.bytes += sizeOf(allFilesOf(entry));
  });
  core.changes.notifyAll();
  return { ...total, problems };
}

/** What the service does by itself, for an installation where only commands run. Returns what went wrong. */
export async function keepUpTrash(core: Core): Promise<string[]> {
  if (!core.items.trash.hasAny()) return [];
  return [...(await checkTrash(core)), ...(await expireTrash(core))];
}

/** A file that an upgrade has replaced goes by its item's id, unless that id brings back something later. */
function idToRestore({ items }: Core, { id, number, upgrade }: StoredEntry): number {
  return upgrade && items.trash.toRestore(upgrade.itemId)?.number === number ? upgrade.itemId : id;
}

async function restore(core: Core, entry: StoredEntry): Promise<RestoredItem> {
  const item = await restoreEntry(core, entry);
  core.changes.notifyAll();
  const earlierPath = libraryPathOf(core, { path: String(entry.row.main_path) });
  return { item, isRenamed: item.files[0]?.path !== earlierPath };
}

async function requireDisk(core: Core, verb: string): Promise<void> {
  const whyAway = whyDiskIsAway(core);
  if (whyAway) throw new UserError(`Nothing was ${verb}, because ${whyAway}.`, 'refused');
  await checkTrash(core);
}

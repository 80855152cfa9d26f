import type { Core } from '../../core.ts';
import { TrashFolder } from '../../storage/trash-folder.ts';
import { UserError, unlessUserError } from '../../utils/errors.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { DAY } from '../../utils/time/spans.ts';
import { holdsVersion, isDiskInSight, orDiskError, whyDiskIsAway } from '../library-disk.ts';
import { recordClock, steadyTimeOf } from '../steady-clock.ts';
import { databaseIdOf, folderOf, mainPathOf } from './locations.ts';
import { finishMove } from './move-to-trash.ts';
import { restoreEntry } from './restore.ts';
import { catchUpWithUpgrade } from './successors.ts';
import type { TrashEntry } from './trash-entry.ts';
import { fromNote, type StoredEntry } from './trash-entry.ts';
import { withTrashLock } from './trash-lock.ts';

/** Brings the trash's rows in step with its folders, and finishes what a crash interrupted. Returns what went wrong. */
export async function checkTrash(
  core: Core,
  signal?: AbortSignal,
  onDropped?: (count: number) => void,
): Promise<string[]> {
  if (whyDiskIsAway(core)) return [];
  const problems: string[] = await withTrashLock(core, () => matchDisk(core)).then(
    (dropped) => {
      if (dropped > 0) onDropped?.(dropped);
      return [];
    },
    (error) => [unlessUserError(error).message],
  );
  return problems.concat(
    await forEachEntry(core, core.items.trash.unfinished(), (entry) => finish(core, entry), signal),
  );
}

/** Deletes for good what has been in the trash for TRASH_DAYS. With none, it asks no disk. Returns what went wrong. */
export async function expireTrash(core: Core, signal?: AbortSignal): Promise<string[]> {
  const expiredBy = steadyTimeOf(recordClock(core)) - core.config.TRASH_DAYS * DAY;
  const expired = whyDiskIsAway(core) ? [] : core.items.trash.deletedBy(expiredBy);
  return forEachEntry(core, expired, (entry) => deleteForGood(core, entry), signal);
}

/** An entry that fails does not stop the others. Returns what went wrong. */
export async function forEachEntry(
  core: Core,
  numbers: number[],
  work: (entry: StoredEntry) => Promise<unknown>,
  signal?: AbortSignal,
): Promise<string[]> {
  const problems: string[] = [];
  for (const number of numbers) {
    if (signal?.aborted) break;
    await withEntry(core, number, work).catch((error) => problems.push(unlessUserError(error).message));
  }
  return problems;
}

/** Runs the work under the lock, unless the entry has left the trash by then. */
export function withEntry<T>(
  core: Core,
  number: number,
  work: (entry: StoredEntry) => Promise<T>,
): Promise<T | undefined> {
  return withTrashLock(core, async () => {
    const entry = core.items.trash.get(number);
    return entry && work(entry);
  });
}

/** False for an entry whose files are on their way. */
export async function deleteForGood(core: Core, entry: StoredEntry): Promise<boolean> {
  if (entry.state !== 'kept') return false;
  const folder = folderOf(core, entry);
  const path = mainPathOf(core, entry);
  const remove = async (): Promise<void> => {
    // Without its note, nothing would ever find the files on a disk that is not mounted now.
    const mayBeElsewhere = !!path && !(await folder.find(path)) && !(await isDiskInSight(core, path));
    if (mayBeElsewhere)
      throw new UserError(`The files of item ${entry.id} are out of sight. Is their disk mounted?`, 'refused');
    await folder.remove();
  };
  await orDiskError(`Item ${entry.id} cannot be removed from the trash`, remove());
  core.items.trash.remove(entry.number);
  return true;
}

async function finish(core: Core, entry: StoredEntry): Promise<void> {
  const path = mainPathOf(core, entry) ?? core.config.DOWNLOAD_DIR;
  if (entry.state === 'restoring') await restoreEntry(core, entry);
  else if (entry.state === 'entering' && (await isDiskInSight(core, path))) await finishMove(core, entry);
}

/** The disk decides what the trash holds. A worker makes room in it, and a backup knows it as it was. Returns how many entries had lost their folder. */
async function matchDisk(core: Core): Promise<number> {
  const { trash } = core.items;
  const { DOWNLOAD_DIR } = core.config;
  if (!(await isDiskInSight(core, DOWNLOAD_DIR))) return 0;
  const all = await orDiskError('The trash cannot be read', TrashFolder.list(DOWNLOAD_DIR));
  const folders = all.filter(({ databaseId }) => databaseId === databaseIdOf(core));
  const [onDisk, stored] = [new Set(folders.map(({ number }) => number)), new Set(trash.numbers())];
  for (const number of stored) if (!onDisk.has(number)) await dropOrTakeBack(core, trash.get(number));
  const dropped = stored.size - trash.numbers().length;
  for (const folder of folders)
    if (!stored.has(folder.number)) await orDiskError('The trash cannot be read', adopt(core, folder));
  return dropped;
}

/** For an entry without a folder. If its video is in the library, it was restored after this database's backup. */
async function dropOrTakeBack(core: Core, entry: StoredEntry | undefined): Promise<void> {
  if (entry?.state !== 'kept') return;
  const [first] = entry.files;
  const path = mainPathOf(core, entry);
  const isBack = !!first && !!path && !core.items.isMainFile(path) && (await holdsVersion(path, first));
  if (isBack) await restoreEntry(core, entry);
  else core.items.trash.remove(entry.number);
}

/** For a folder without an entry. If it has a video, that was deleted after this database's backup. */
async function adopt(core: Core, folder: TrashFolder): Promise<void> {
  if (await folder.isBeingRemoved()) return folder.remove();
  const entry = fromNote(await folder.readNote());
  // Without a note, nothing says what its files are, so they are left alone.
  if (!entry) return;
  const path = mainPathOf(core, entry);
  if (!path) return folder.remove();
  if (!(await folder.find(path))) return (await isDiskInSight(core, path)) ? folder.remove() : undefined;
  core.db.durably(() => {
    const { items, restoredTasks, tasks } = core;
    const id = restoredTasks.reserveId(isIdTaken(core, entry) ? undefined : entry.id);
    // The backup's own row has the link's password, and the note has none.
    const row = { ...entry.row, id, url: items.get(id)?.url ?? entry.row.url ?? '' };
    items.trash.add({ ...entry, id, row }, folder.number);
    items.remove(id);
    catchUpWithUpgrade(core, entry);
    restoredTasks.markDownloaded(id, entry.title);
    tasks.forgetFiles(id, 'Its files have been deleted.');
  });
}

/** A backup that took the place of a lost database gives out the later ids a second time. */
function isIdTaken({ items, tasks }: Core, { id, row }: TrashEntry): boolean {
  const [item, task] = [items.get(id), tasks.get(id)];
  if (item) return item.finishedAt !== row.finished_at;
  return !!items.trash.ofItem(id) || (!!task && hidePasswords(task.url) !== row.url);
}

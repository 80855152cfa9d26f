import type { Core } from '../../core.ts';
import { freeBytesOf, makeRoom } from '../../storage/make-room.ts';
import { removeFile } from '../../utils/disk/disk.ts';
import { isFullDisk } from '../../utils/errors.ts';
import { announceDeleted } from '../announcements/announce.ts';
import type { Item } from '../item.ts';
import { toStoredPath } from '../item-files.ts';
import { type FileVersion, holdsVersion, orDiskError } from '../library-disk.ts';
import { recordClock, steadyTimeOf } from '../steady-clock.ts';
import { removeEmptyFolders, requireWritable, showFilesLeftAlone } from './folders.ts';
import { findInTrash, folderOf, libraryPathOf } from './locations.ts';
import { undoFailedMove } from './restore.ts';
import { recordRenames, renameSuccessors } from './successors.ts';
import { allFilesOf, type StoredEntry, type TrashEntry, toNote } from './trash-entry.ts';
import { withTrashLock } from './trash-lock.ts';

const NOTE_ROOM_BYTES = 1024 ** 2;

/** An item that is to leave the library. */
export interface Departure {
  item: Item;
  /** Those of its files that go with it. */
  files: FileVersion[];
  /** Its video stays where it is or may be out of sight, so the item can come back even if no file goes with it. */
  mayStillExist?: boolean;
  reason: TrashEntry['reason'];
  /** What its task says afterwards. */
  taskWarning: string;
  /** Asked in the transaction that removes the item, since much can change while the disk is being asked. */
  stillHolds?(): boolean;
}

/** 'gone' when nothing of it can come back: it had no files, TRASH_DAYS is 0, or the disk has no room for a folder. */
export type Departed = 'in-trash' | 'gone' | 'stayed';

/**
 * The one way by which an item and its files leave the library. The item leaves the database first, so that a link
 * that is sent meanwhile is downloaded and not called a duplicate.
 */
export function moveToTrash(core: Core, departure: Departure): Promise<Departed> {
  return withTrashLock(core, async () => {
    const { item, files, stillHolds = () => true } = departure;
    const paths = files.map(({ path }) => path);
    for (const path of paths) await requireWritable(core, path);
    const showFiles = await showFilesLeftAlone(core, paths);
    const entry = core.db.durably(() =>
      hasSameVideo(core, item) && stillHolds() ? removeItem(core, departure, showFiles) : 'stayed',
    );
    if (typeof entry === 'string') return entry;
    try {
      return await finishMove(core, entry);
    } catch (error) {
      // If this fails too, the entry stays unfinished, and the service tries again.
      await undoFailedMove(core, entry).catch(() => {});
      throw error;
    }
  });
}

/** The entry for an item as it is now. To be called in the transaction that stores it. */
export function newEntry(
  core: Core,
  { item, files, reason }: Pick<Departure, 'item' | 'files' | 'reason'>,
  showFiles: FileVersion[] = [],
): TrashEntry {
  const { items, config } = core;
  const toStored = (file: FileVersion): FileVersion => ({
    ...file,
    path: toStoredPath(file.path, config.DOWNLOAD_DIR),
  });
  const reading = recordClock(core);
  return {
    id: item.id,
    title: item.title,
    reason,
    deletedAt: reading.readAt,
    steadyDeletedAt: steadyTimeOf(reading),
    files: files.map(toStored),
    showFiles: showFiles.map(toStored),
    row: items.stored(item.id) ?? {},
    requests: items.requests.allFor(item.id),
  };
}

/** An upgrade may have given the item other files since it was read. */
function hasSameVideo({ items }: Core, { id, files: [read] }: Item): boolean {
  const files = items.filesOf(id);
  return !!files && files[0]?.path === read?.path && files[0]?.bytes === read?.bytes;
}

function removeItem(core: Core, departure: Departure, showFiles: FileVersion[]): StoredEntry | 'gone' {
  const { item, files, taskWarning } = departure;
  const { items, tasks } = core;
  const entry = newEntry(core, departure, showFiles);
  items.remove(item.id);
  tasks.forgetFiles(item.id, taskWarning);
  for (const { path } of showFiles) items.shows.forgetFile(path);
  return files.length > 0 || departure.mayStillExist ? items.trash.add(entry) : 'gone';
}

/** Moves the files of an entry that are still in the library. It needs the lock, and can be repeated after a crash. */
export async function finishMove(core: Core, entry: StoredEntry): Promise<'in-trash' | 'gone'> {
  const folder = folderOf(core, entry);
  const paths = allFilesOf(entry).map((file) => libraryPathOf(core, file));
  const canKeep = core.config.TRASH_DAYS > 0 && (await orDiskError('The trash cannot be written', open(core, entry)));
  // After a crash, a new download may have taken the name, and with it the sidecars that were left.
  const isTakenOver = paths.some((path) => core.items.isMainFile(path));
  // What cannot be undone takes the video last, so that the item still has it if a sidecar cannot be deleted.
  const inOrder = canKeep ? allFilesOf(entry) : allFilesOf(entry).reverse();
  for (const file of isTakenOver ? [] : inOrder) {
    const path = libraryPathOf(core, file);
    const isStillThere = (await holdsVersion(path, file)) && !(await findInTrash(core, entry, file));
    if (!isStillThere) continue;
    await orDiskError(`${path} cannot be deleted`, canKeep ? folder.take(path) : removeFile(path));
  }
  if (!canKeep) await orDiskError('The trash cannot be emptied', folder.remove());
  const renamed = await renameSuccessors(core, entry);
  await removeEmptyFolders(core, paths);
  core.db.transaction(() => {
    if (canKeep) core.items.trash.update({ ...entry, state: 'kept' });
    else core.items.trash.remove(entry.number);
    recordRenames(core, entry, renamed);
    const hasSuccessor = [...renamed.values()].includes(paths[0] ?? '');
    if (!hasSuccessor) announceDeleted(core, paths);
  });
  return canKeep ? 'in-trash' : 'gone';
}

/** Makes the entry's folder. False on a full disk, where the trash would have to give way at once. */
async function open(core: Core, entry: StoredEntry): Promise<boolean> {
  const downloadDir = core.config.DOWNLOAD_DIR;
  const tryToWrite = (): Promise<boolean> =>
    folderOf(core, entry)
      .writeNote(toNote(entry))
      .then(
        () => true,
        (error) => (isFullDisk(error) ? false : Promise.reject(error)),
      );
  if (await tryToWrite()) return true;
  await makeRoom({ downloadDir, folder: downloadDir, wantedFree: (await freeBytesOf(downloadDir)) + NOTE_ROOM_BYTES });
  return tryToWrite();
}

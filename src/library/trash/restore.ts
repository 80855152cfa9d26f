import { link, rename } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import type { Core } from '../../core.ts';
import { isInside, numberMark } from '../../storage/paths.ts';
import { lstatOf, onDisk, removeFile } from '../../utils/disk/disk.ts';
import { codeOf, UserError } from '../../utils/errors.ts';
import { announceChanged } from '../announcements/announce.ts';
import type { Item } from '../item.ts';
import { toStoredPath } from '../item-files.ts';
import { holdsVersion, isDiskInSight, orDiskError, statsOf } from '../library-disk.ts';
import { makeFoldersFor, requireWritable } from './folders.ts';
import { findInTrash, folderOf, libraryPathOf } from './locations.ts';
import type { StoredEntry, TrashedFile } from './trash-entry.ts';

// Everything here needs the lock of the trash, and can be repeated after a crash.

/** Brings an item back with its files, and pins it. A file whose name has been taken gets a numbered one. */
export async function restoreEntry(core: Core, entry: StoredEntry): Promise<Item> {
  await requireFirstFile(core, entry);
  try {
    return await bringBack(core, { ...entry, state: 'restoring' }, { pinned: 1, was_restored: 1 });
  } catch (error) {
    const isUntouched = await hasFirstFile(core, entry).catch(() => false);
    if (isUntouched && entry.state === 'kept') core.items.trash.update(entry);
    throw error;
  }
}

/** Puts an item back as it was, after one of its files could not be moved to the trash. */
export const undoFailedMove = (core: Core, entry: StoredEntry): Promise<Item> => bringBack(core, entry, {});

async function bringBack(core: Core, given: StoredEntry, columns: Record<string, number>): Promise<Item> {
  const entry = structuredClone(given);
  const restored = await moveFilesBack(core, entry);
  const [firstPath] = restored.values();
  const showFiles = firstPath === undefined ? [] : await moveShowFilesBack(core, firstPath);
  const item = core.db.durably(() => {
    const { items, tasks } = core;
    items.putBack({ ...entry.row, ...columns });
    const files = (items.filesOf(entry.id) ?? []).map((file) => ({
      ...file,
      path: restored.get(toStoredPath(file.path, core.config.DOWNLOAD_DIR)) ?? file.path,
    }));
    items.setFiles(entry.id, files);
    items.requests.replaceAll(entry.id, entry.requests);
    items.shows.addFiles(showFiles);
    items.trash.remove(entry.number);
    tasks.rememberFiles(entry.id);
    if (firstPath !== undefined) announceChanged(core, firstPath);
    const back = items.get(entry.id);
    if (!back) throw new UserError(`The trash's record of item ${entry.id} is damaged.`, 'refused');
    return back;
  });
  // What stays of the folder is found and removed at the next start.
  await orDiskError('', folderOf(core, entry).remove()).catch(() => {});
  return item;
}

/** Returns the path that each file has now, by its stored path. */
async function moveFilesBack(core: Core, entry: StoredEntry): Promise<Map<string, string>> {
  const restored = new Map<string, string>();
  const [main] = entry.files;
  const stemOf = (path: string): string => path.slice(0, path.length - extname(path).length);
  for (const file of entry.files) {
    // Players pair a sidecar with its video by their names, so it follows the video's number.
    const followsMain = !!main?.restoredTo && file !== main && file.path.startsWith(stemOf(main.path));
    const [stem, ending] = followsMain
      ? [stemOf(main.restoredTo ?? ''), file.path.slice(stemOf(main.path).length)]
      : [stemOf(file.path), extname(file.path)];
    const nameFor = (number: number): string => `${stem}${numberMark(number, core.config.FILE_NAMES)}${ending}`;
    const path = await moveFileBack(core, entry, file, nameFor);
    if (path) restored.set(toStoredPath(libraryPathOf(core, file), core.config.DOWNLOAD_DIR), path);
  }
  return restored;
}

/** Undefined when the file is neither in the trash nor back already. */
async function moveFileBack(
  core: Core,
  entry: StoredEntry,
  file: TrashedFile,
  nameFor: (number: number) => string,
): Promise<string | undefined> {
  const source = await findInTrash(core, entry, file);
  const earlier = libraryPathOf(core, { path: file.restoredTo ?? file.path });
  const mayBeBack = source === undefined || file.restoredTo !== undefined;
  if (mayBeBack && (await holdsVersion(earlier, file))) {
    if (source) await orDiskError(`${source} cannot be removed`, removeFile(source));
    return earlier;
  }
  if (!source) return undefined;
  for (let number = 1; ; number++) {
    const target = libraryPathOf(core, { path: nameFor(number) });
    if (core.items.isMainFile(target) || (await statsOf(target))) continue;
    file.restoredTo = nameFor(number);
    core.db.durably(() => core.items.trash.update(entry));
    if (await moveIfFree(core, source, target)) return target;
  }
}

/** A show's files left with its last episode, which may be another than the one that comes back. */
async function moveShowFilesBack(core: Core, episodePath: string): Promise<TrashedFile[]> {
  const restored: TrashedFile[] = [];
  for (const holder of core.items.trash.withShowFiles()) {
    for (const file of holder.showFiles) {
      const path = libraryPathOf(core, file);
      if (!isInside(dirname(path), episodePath)) continue;
      const source = await findInTrash(core, holder, file);
      if (source) await moveIfFree(core, source, path);
      if (await holdsVersion(path, file)) restored.push({ ...file, path });
    }
  }
  return restored;
}

/** False when another file has the name. */
export async function moveIfFree(core: Core, source: string, target: string): Promise<boolean> {
  await makeFoldersFor(core, target);
  await requireWritable(core, target);
  return orDiskError(`${target} cannot be restored`, linkOrRename(source, target));
}

async function linkOrRename(source: string, target: string): Promise<boolean> {
  try {
    await onDisk(() => link(source, target));
  } catch (error) {
    // File systems without hard links say so with many codes. If the fault is another, renaming meets it too.
    if (codeOf(error) === 'EEXIST' || (await lstatOf(target))) return false;
    await onDisk(() => rename(source, target));
  }
  await removeFile(source);
  return true;
}

/** Throws when the video is neither in the trash nor in the library. An entry that has lost it for good is dropped. */
async function requireFirstFile(core: Core, entry: StoredEntry): Promise<void> {
  const [first] = entry.files;
  const folder = folderOf(core, entry);
  // A crash in the middle of its removal may have left a part of it.
  if (await orDiskError('The trash cannot be read', folder.isBeingRemoved()))
    await orDiskError('The trash cannot be emptied', folder.remove());
  if (!first || (await hasFirstFile(core, entry))) return;
  if (await holdsVersion(libraryPathOf(core, { path: first.restoredTo ?? first.path }), first)) return;
  if (!(await isDiskInSight(core, libraryPathOf(core, first))))
    throw new UserError(`The files of item ${entry.id} are not in the trash. Is their disk mounted?`, 'refused');
  core.items.trash.remove(entry.number);
  throw new UserError(`The files of item ${entry.id} are no longer in the trash.`, 'refused');
}

const hasFirstFile = async (core: Core, entry: StoredEntry): Promise<boolean> =>
  !!entry.files[0] && !!(await findInTrash(core, entry, entry.files[0]));

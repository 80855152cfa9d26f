import { access, constants, mkdir, readdir, realpath, rmdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Core } from '../../core.ts';
import { TRASH_FOLDER } from '../../storage/hidden-folders.ts';
import { foldersBetween, isInside } from '../../storage/paths.ts';
import { codeOf, UserError } from '../../utils/errors.ts';
import { type FileVersion, isVersion, onLibraryDisk, statsOf, versionOf } from '../library-disk.ts';

// The library's folders, as files leave them and come back.

type Library = Pick<Core, 'config' | 'items'>;

/** Throws when the file's folder cannot be written, or lies outside the download folder, also by a symbolic link. */
export async function requireWritable({ config: { DOWNLOAD_DIR } }: Library, path: string): Promise<void> {
  const root = await onLibraryDisk(() => realpath(DOWNLOAD_DIR).catch(refuse(DOWNLOAD_DIR, 'cannot be opened')));
  const folder = await onLibraryDisk(() => realpath(dirname(path)).catch(refuse(path, 'cannot be reached')));
  if (!isInside(DOWNLOAD_DIR, path) || !isInside(root, join(folder, basename(path))))
    throw new UserError(`${path} lies outside DOWNLOAD_DIR, so nothing was changed.`, 'refused');
  await onLibraryDisk(() => access(folder, constants.W_OK).catch(refuse(folder, 'cannot be written')));
}

/** Makes the folders that a file needs in order to come back. */
export async function makeFoldersFor(core: Library, path: string): Promise<void> {
  for (const folder of foldersBetween(core.config.DOWNLOAD_DIR, path).reverse()) {
    if (await statsOf(folder)) continue;
    await requireWritable(core, folder);
    await onLibraryDisk(() => mkdir(folder, { recursive: true }).catch(refuse(folder, 'cannot be made')));
    core.items.folders.add([folder]);
  }
}

/** Removes the folders of these files as far up as they are empty and autodl made them. */
export async function removeEmptyFolders({ config, items }: Library, paths: string[]): Promise<void> {
  const folders = new Set(paths.flatMap((path) => foldersBetween(config.DOWNLOAD_DIR, path)));
  const innermostFirst = [...folders].sort((a, b) => b.length - a.length);
  for (const folder of innermostFirst.filter((one) => items.folders.has(one))) {
    // It fails when the folder holds other files, or is a mount point.
    const isRemoved = await onLibraryDisk(() => rmdir(folder).then(always(true), always(false)));
    if (isRemoved) items.folders.remove(folder);
  }
}

/** The NFO files and art of the shows that have nothing else once these files have left. */
export async function showFilesLeftAlone({ config, items }: Library, leaving: string[]): Promise<FileVersion[]> {
  const alone: FileVersion[] = [];
  for (const folder of foldersBetween(config.DOWNLOAD_DIR, leaving[0] ?? '')) {
    const found = await Promise.all(items.shows.filesIn(folder).map(versionOf));
    const own = found.filter(isVersion);
    const allowed = new Set([...leaving, ...[...alone, ...own].map(({ path }) => path)]);
    if (own.length > 0 && (await holdsOnly(folder, allowed))) alone.push(...own);
  }
  return alone;
}

/** Empty folders and the trash do not count. */
async function holdsOnly(folder: string, allowed: Set<string>): Promise<boolean> {
  const entries = await onLibraryDisk(() => readdir(folder, { withFileTypes: true }).catch(() => undefined));
  if (!entries) return false;
  for (const entry of entries.filter(({ name }) => !name.startsWith(TRASH_FOLDER))) {
    const path = join(folder, entry.name);
    const isAllowed = entry.isDirectory() ? await holdsOnly(path, allowed) : allowed.has(path);
    if (!isAllowed) return false;
  }
  return true;
}

const always = (value: boolean) => (): boolean => value;

const refuse =
  (path: string, problem: string) =>
  (error: unknown): never => {
    throw new UserError(`${path} ${problem} (${codeOf(error)}), so nothing was changed.`, 'refused');
  };

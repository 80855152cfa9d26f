import { access, constants, readdir, realpath, rmdir, unlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Core } from '../core.ts';
import { codeOf, UserError } from '../utils/errors.ts';
import { isVersion, onLibraryDisk, statsOf, versionOf } from './file-versions.ts';
import { isInside } from './item-files.ts';

type Library = Pick<Core, 'config' | 'items'>;

/** Deletes recorded files, and the folders that this empties. Returns the paths of those that were there. */
export async function deleteRecordedFiles(core: Library, paths: string[]): Promise<string[]> {
  const existing = await deletableFiles(paths, core.config.DOWNLOAD_DIR);
  // The main file goes last, so that the item still has it if a sidecar cannot be deleted.
  for (const path of existing.toReversed()) await deleteFile(path);
  await removeEmptyFolders(core, paths);
  return existing;
}

/**
 * Those of the paths that hold a regular file: autodl records no others. Throws when one cannot be deleted, or lies
 * outside the download folder, also by way of a symbolic link.
 */
export async function deletableFiles(paths: string[], downloadDir: string): Promise<string[]> {
  const root = await onLibraryDisk(() => realpath(downloadDir).catch(refuse(downloadDir, 'cannot be opened')));
  const existing: string[] = [];
  for (const path of paths) {
    if (!(await statsOf(path))?.isFile()) continue;
    const folder = await onLibraryDisk(() => realpath(dirname(path)).catch(refuse(path, 'cannot be reached')));
    if (!isInside(root, join(folder, basename(path))))
      throw new UserError(`${path} lies outside DOWNLOAD_DIR, so nothing was deleted.`, 1);
    await onLibraryDisk(() => access(folder, constants.W_OK).catch(refuse(folder, 'cannot be written')));
    existing.push(path);
  }
  return existing;
}

/** Removes the folders of these deleted files as far up as they are empty. A show's own NFO file and art do not count. */
export async function removeEmptyFolders(core: Library, paths: string[]): Promise<void> {
  const { DOWNLOAD_DIR } = core.config;
  for (const innermost of new Set(paths.map((path) => dirname(path)))) {
    for (let folder = innermost; isInside(DOWNLOAD_DIR, folder); folder = dirname(folder)) {
      const isGone = await removeIfEmpty(core, folder);
      if (!isGone) break;
    }
  }
}

async function removeIfEmpty(core: Library, folder: string): Promise<boolean> {
  const stats = await statsOf(folder);
  if (!stats) return true;
  const isRealFolder = stats.isDirectory() && (await staysInside(core.config.DOWNLOAD_DIR, folder));
  if (!isRealFolder) return false;
  await deleteShowFilesIfAlone(core, folder);
  // It fails when the folder holds other files, or is a mount point.
  return onLibraryDisk(() => rmdir(folder)).then(
    () => true,
    () => false,
  );
}

async function staysInside(downloadDir: string, folder: string): Promise<boolean> {
  const resolve = (path: string): Promise<string> => onLibraryDisk(() => realpath(path).catch(() => path));
  return isInside(await resolve(downloadDir), await resolve(folder));
}

async function deleteShowFilesIfAlone({ items }: Library, folder: string): Promise<void> {
  const paths = (await onLibraryDisk(() => readdir(folder).catch(() => []))).map((name) => join(folder, name));
  for (const path of paths) {
    const bytes = items.shows.sizeOfFile(path);
    if (bytes === undefined || !isVersion(await versionOf({ path, bytes }))) return;
  }
  for (const path of paths) {
    await deleteFile(path);
    items.shows.forgetFile(path);
  }
}

function deleteFile(path: string): Promise<void> {
  return onLibraryDisk(() =>
    unlink(path).catch((error) => {
      if (codeOf(error) !== 'ENOENT') throw new UserError(`${path} cannot be deleted (${codeOf(error)}).`, 1);
    }),
  );
}

const refuse =
  (path: string, problem: string) =>
  (error: unknown): never => {
    throw new UserError(`${path} ${problem} (${codeOf(error)}), so nothing was deleted.`, 1);
  };

import { lstat, realpath, rmdir, unlink } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, UserError } from '../utils/errors.ts';
import { isInside } from './item-files.ts';

/**
 * Deletes recorded files, and the folders that this empties. When one of them lies outside the download folder, also
 * by way of a symbolic link, none is deleted. Returns the paths of those that were there.
 */
export async function deleteRecordedFiles(paths: string[], downloadDir: string): Promise<string[]> {
  const root = await realpath(downloadDir).catch((error) => {
    throw new UserError(`${downloadDir} cannot be opened (${codeOf(error)}), so nothing was deleted.`, 1);
  });
  const existing = new Map<string, string>();
  for (const path of paths) {
    const location = await locationOf(path);
    if (location === undefined) continue;
    if (!isInside(root, location)) throw new UserError(`${path} lies outside DOWNLOAD_DIR, so nothing was deleted.`, 1);
    existing.set(path, location);
  }
  // The main file goes last, so that the item still has it if a sidecar cannot be deleted.
  for (const [path, location] of [...existing].reverse()) {
    await unlink(location).catch((error) => {
      if (codeOf(error) !== 'ENOENT') throw new UserError(`${path} cannot be deleted (${codeOf(error)}).`, 1);
    });
    await removeEmptyFolders(dirname(location), root);
  }
  return [...existing.keys()];
}

/** The path with the links in its folders resolved. Undefined when no regular file is there: autodl records no others. */
async function locationOf(path: string): Promise<string | undefined> {
  try {
    const location = join(await realpath(dirname(path)), basename(path));
    return (await lstat(location)).isFile() ? location : undefined;
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return undefined;
    throw new UserError(`${path} cannot be reached (${codeOf(error)}), so nothing was deleted.`, 1);
  }
}

async function removeEmptyFolders(innermost: string, root: string): Promise<void> {
  try {
    for (let folder = innermost; isInside(root, folder); folder = dirname(folder)) await rmdir(folder);
  } catch {
    // The folder holds other files, or is a mount point.
  }
}

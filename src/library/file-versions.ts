import type { Stats } from 'node:fs';
import { lstat } from 'node:fs/promises';
import { askDisk } from '../utils/disk/disk.ts';
import { codeOf, UserError } from '../utils/errors.ts';
import { TIMED_OUT } from '../utils/time.ts';

const ANSWER_SECONDS = 30;

/** Tells a file from another that later takes its name. */
export interface FileVersion {
  path: string;
  bytes: number;
  modifiedAt: number;
}

/** 'changed' when the path holds anything but a regular file of the recorded size, which autodl then did not make. */
export async function versionOf({
  path,
  bytes,
}: Pick<FileVersion, 'path' | 'bytes'>): Promise<FileVersion | 'missing' | 'changed'> {
  const stats = await statsOf(path);
  if (!stats) return 'missing';
  return stats.isFile() && stats.size === bytes ? { path, bytes, modifiedAt: stats.mtimeMs } : 'changed';
}

export const isVersion = (found: FileVersion | string): found is FileVersion => typeof found !== 'string';

/** Makes one file call on the download disk, and throws when the disk hangs. */
export async function onLibraryDisk<T>(call: () => Promise<T>): Promise<T> {
  const result = await askDisk(call, { group: 'library', seconds: ANSWER_SECONDS });
  if (result === TIMED_OUT) throw new UserError('The disk of DOWNLOAD_DIR does not answer.', 1);
  return result;
}

/** Of a symbolic link itself. Undefined when nothing is there. */
export function statsOf(path: string): Promise<Stats | undefined> {
  return onLibraryDisk(() =>
    lstat(path).catch((error) => {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return undefined;
      throw new UserError(`${path} cannot be reached (${codeOf(error)}).`, 1);
    }),
  );
}

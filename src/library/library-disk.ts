import type { Stats } from 'node:fs';
import { lstat, opendir } from 'node:fs/promises';
import type { Core } from '../core.ts';
import { foldersBetween } from '../storage/paths.ts';
import { askDisk } from '../utils/disk/disk.ts';
import { codeOf, messageOf, UserError } from '../utils/errors.ts';
import { TIMED_OUT, within } from '../utils/time.ts';
import { STORAGE_PROBLEM } from './disk-state.ts';

const ANSWER_SECONDS = 30;
// Deleting a large file for good takes long on some file systems.
const WORK_SECONDS = 300;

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
  // autodl_enhanced recorded no sizes.
  const hasRecordedSize = stats.size === bytes || bytes === 0;
  return stats.isFile() && hasRecordedSize ? { path, bytes: stats.size, modifiedAt: stats.mtimeMs } : 'changed';
}

export const isVersion = (found: FileVersion | string): found is FileVersion => typeof found !== 'string';

/** Whether the path holds this version of a file. */
export async function holdsVersion(path: string, { bytes, modifiedAt }: FileVersion): Promise<boolean> {
  const stats = await statsOf(path);
  return !!stats?.isFile() && stats.size === bytes && stats.mtimeMs === modifiedAt;
}

/** Why the library's files cannot be changed now, if the download disk is unmounted or hangs. */
export function whyDiskIsAway({ state }: Pick<Core, 'state'>): string | undefined {
  const problem = state.get(STORAGE_PROBLEM);
  return problem?.kind === 'unmounted' || problem?.kind === 'hung' ? problem.message : undefined;
}

/** For a file that is missing: whether its disk is there. An unmounted disk leaves an empty folder in its place. */
export async function isDiskInSight({ config, items }: Pick<Core, 'config' | 'items'>, path: string): Promise<boolean> {
  for (const folder of [...foldersBetween(config.DOWNLOAD_DIR, path), config.DOWNLOAD_DIR]) {
    if (await statsOf(folder)) return items.folders.has(folder) || (await onLibraryDisk(() => holdsAnything(folder)));
  }
  return false;
}

async function holdsAnything(path: string): Promise<boolean> {
  const folder = await opendir(path).catch(() => undefined);
  try {
    return !!(await folder?.read());
  } finally {
    await folder?.close();
  }
}

/** Makes one file call on the download disk, and throws when the disk hangs. */
export async function onLibraryDisk<T>(call: () => Promise<T>): Promise<T> {
  return unlessTimedOut(await askDisk(call, { group: 'library', seconds: ANSWER_SECONDS }));
}

/** Waits for work of many file calls, but not for ever. `what` starts the message of a fault of the disk. */
export async function orDiskError<T>(what: string, work: Promise<T>): Promise<T> {
  try {
    return unlessTimedOut(await within(WORK_SECONDS, work));
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`${what} (${codeOf(error) || messageOf(error)}).`, 'refused');
  }
}

function unlessTimedOut<T>(result: T | typeof TIMED_OUT): T {
  if (result === TIMED_OUT) throw new UserError('The disk of DOWNLOAD_DIR does not answer.', 'refused');
  return result;
}

/** Of a symbolic link itself. Undefined when nothing is there. */
export function statsOf(path: string): Promise<Stats | undefined> {
  return onLibraryDisk(() =>
    lstat(path).catch((error) => {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return undefined;
      throw new UserError(`${path} cannot be reached (${codeOf(error)}).`, 'refused');
    }),
  );
}

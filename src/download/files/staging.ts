import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { IGNORE_MARKERS, STAGING_FOLDER } from '../../storage/hidden-folders.ts';
import { askDisk, listFolder, removeAll, statOf } from '../../utils/disk/disk.ts';
import { TIMED_OUT } from '../../utils/time.ts';
import { removeHiddenCopy } from './placing/hidden-copy.ts';

const FOREIGN_STRAY_MS = 7 * 86_400_000;
const HIDDEN_STRAY_MS = 3_600_000;

export const stagingRoot = (downloadDir: string): string => join(downloadDir, STAGING_FOLDER);

/** A task's folder. Each worker has its own folder in it, so two that share a disk never write one partial file. */
export const stagingFolder = (downloadDir: string, key: string): string => join(stagingRoot(downloadDir), key);

/** The keys that have a staging folder; none when the disk does not answer in time. */
export async function stagedKeys(downloadDir: string): Promise<string[]> {
  const names = await askDisk(() => readdir(stagingRoot(downloadDir)).catch(() => []), { seconds: 0.5 });
  return names === TIMED_OUT ? [] : names.filter((name) => !name.startsWith('.'));
}

/** Subtitles are fetched under the media's name too. */
export const isMediaDownload = (name: string): boolean =>
  /^media_.*\.(?!(?:vtt|srt|ass|ssa|ttml|dfxp|lrc|json\d?|srv\d|xml)$)\w+$/.test(name);

/** Removes a task's folder, and the hidden copy that a killed attempt may have left in a target folder. */
export async function discardStaging(downloadDir: string, key: string): Promise<void> {
  const staging = stagingFolder(downloadDir, key);
  await removeHiddenCopy(staging).catch(() => {});
  await removeAll(staging);
}

/**
 * The names in staging that nothing needs any more. Keys start with their database's id. Another database may share
 * the folder, so its keys get a week. Hidden names are locks and probes, which only a killed process leaves for long.
 */
export async function* staleStaging(
  downloadDir: string,
  prefix: string,
  isNeeded: (key: string) => boolean,
): AsyncGenerator<string> {
  for (const name of await listFolder(stagingRoot(downloadDir))) {
    if (Object.hasOwn(IGNORE_MARKERS, name)) continue;
    const isForeign = /^[\da-f]{8}-\w+$/.test(name) && !name.startsWith(prefix);
    if (isForeign || name.startsWith('.')) {
      const stats = await statOf(stagingFolder(downloadDir, name)).catch(() => undefined);
      const age = stats ? Date.now() - stats.mtimeMs : 0;
      if (age > (isForeign ? FOREIGN_STRAY_MS : HIDDEN_STRAY_MS)) yield name;
    } else if (!isNeeded(name)) yield name;
  }
}

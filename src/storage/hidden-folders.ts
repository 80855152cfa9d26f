import { join } from 'node:path';
import { writeText } from '../utils/disk/disk.ts';

/** Holds unfinished downloads, in DOWNLOAD_DIR. */
export const STAGING_FOLDER = '.autodl';

/** Holds deleted items, in DOWNLOAD_DIR and at the top of each other disk that is mounted below it. */
export const TRASH_FOLDER = '.autodl-trash';

/** The files that keep Jellyfin, Kodi and Plex out of a folder, with their contents. */
export const IGNORE_MARKERS = { '.ignore': '', '.nomedia': '', '.plexignore': '*\n*/*\n' };

/** A failed write is left for the work that follows to report. */
export async function hideFromMediaServers(folder: string): Promise<void> {
  for (const [name, text] of Object.entries(IGNORE_MARKERS))
    await writeText(join(folder, name), text, 'wx').catch(() => {});
}

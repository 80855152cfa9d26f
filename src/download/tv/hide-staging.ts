import { join } from 'node:path';
import { writeText } from '../../utils/disk/disk.ts';
import { IGNORE_MARKERS, stagingRoot } from '../files/staging.ts';

/** Keeps media servers from listing unfinished downloads. A failed write is left for the download itself to report. */
export async function hideStaging(downloadDir: string): Promise<void> {
  for (const [name, text] of Object.entries(IGNORE_MARKERS))
    await writeText(join(stagingRoot(downloadDir), name), text, 'wx').catch(() => {});
}

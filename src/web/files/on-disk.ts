import { statWithin } from '../../utils/disk/disk.ts';
import { TIMED_OUT } from '../../utils/time.ts';
import { HttpError } from '../http/errors.ts';

const DISK_ANSWER_SECONDS = 20;

export async function requireOnDisk(path: string): Promise<{ size: number; modifiedAt: number }> {
  const file = await findOnDisk(path);
  if (!file) throw new HttpError('not_found', 'The file is no longer on the disk.');
  return file;
}

/** Undefined when the file is gone. */
export async function findOnDisk(path: string): Promise<{ size: number; modifiedAt: number } | undefined> {
  const stats = await statWithin(path, DISK_ANSWER_SECONDS);
  if (stats === TIMED_OUT) throw new HttpError('unavailable', 'The disk of the download folder does not answer.');
  return stats?.isFile() ? { size: stats.size, modifiedAt: stats.mtimeMs } : undefined;
}

import { statWithin } from '../utils/disk/disk.ts';
import { TIMED_OUT } from '../utils/time.ts';

/** A file that cannot be seen keeps the size that it had. */
export async function withCurrentSizes<File extends { path: string; bytes: number }>(files: File[]): Promise<File[]> {
  const current: File[] = [];
  for (const file of files) {
    const stats = await statWithin(file.path);
    current.push(stats !== TIMED_OUT && stats?.isFile() ? { ...file, bytes: stats.size } : file);
  }
  return current;
}

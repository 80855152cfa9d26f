import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { KeyedMutex } from '../utils/async/keyed-mutex.ts';
import { onDisk, removeAll } from '../utils/disk/disk.ts';
import { UserError } from '../utils/errors.ts';
import { formatBytes } from '../utils/format.ts';
import { STAGING_FOLDER } from './hidden-folders.ts';
import { freeBytesOf } from './make-room.ts';

/** A temporary file leaves this much free, since the database may be on the same disk. */
export const SPARE_BYTES = 100 * 1024 ** 2;

export interface TemporaryRoomRequest {
  bytes: number;
  /** For the folder. */
  name: string;
  /** A folder in DATA_DIR. */
  scratch: string;
}

// Two files that are written at once would both count on the same room.
const writing = new KeyedMutex();

/** Has `write` make a large temporary file in a new folder on a disk that has room. The caller removes the folder. */
export function withRoomFor<T>(
  { DOWNLOAD_DIR, MIN_DISK_SPACE_GB }: { DOWNLOAD_DIR: string; MIN_DISK_SPACE_GB: number },
  { bytes, name, scratch }: TemporaryRoomRequest,
  write: (folder: string) => Promise<T>,
): Promise<{ folder: string; made: T }> {
  const inDownloads = join(DOWNLOAD_DIR, STAGING_FOLDER, `.${name}`);
  // Below MIN_DISK_SPACE_GB downloads pause and the trash gives way, so that room is the last to be used.
  const places = [
    { folder: inDownloads, reserve: Math.max(MIN_DISK_SPACE_GB * 1024 ** 3, SPARE_BYTES) },
    { folder: join(scratch, name), reserve: SPARE_BYTES },
    { folder: inDownloads, reserve: SPARE_BYTES },
  ];
  return writing.run(DOWNLOAD_DIR, async () => {
    for (const { folder, reserve } of places) {
      try {
        if ((await freeBytesInNew(folder)) >= bytes + reserve) return { folder, made: await write(folder) };
      } catch (error) {
        await removeAll(folder);
        throw error;
      }
      await removeAll(folder).catch(() => {});
    }
    throw new UserError(`neither DOWNLOAD_DIR nor DATA_DIR has ${formatBytes(bytes + SPARE_BYTES)} free`, 'refused');
  });
}

/** Makes the folder, or empties it. One that cannot be made has no room. */
async function freeBytesInNew(folder: string): Promise<number> {
  try {
    await removeAll(folder);
    await onDisk(() => mkdir(folder, { recursive: true }));
    return await freeBytesOf(folder);
  } catch {
    return 0;
  }
}

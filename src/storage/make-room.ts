import { statfs } from 'node:fs/promises';
import { KeyedMutex } from '../utils/async/keyed-mutex.ts';
import { onDisk, statOf } from '../utils/disk/disk.ts';
import { TrashFolder } from './trash-folder.ts';

export interface RoomRequest {
  downloadDir: string;
  /** Any folder on the disk that lacks room. */
  folder: string;
  /** How many bytes are to be free afterwards. */
  wantedFree: number;
  /** Delete nothing unless the trash holds enough. */
  onlyIfEnough?: boolean;
}

// Several downloads may lack the same room at once, and it is made only once.
const requests = new KeyedMutex();

/** Deletes the oldest items of the trash for good, until a disk has the room that it lacks. True when it has the room now, or some went. */
export function makeRoom({ downloadDir, folder, wantedFree, onlyIfEnough }: RoomRequest): Promise<boolean> {
  const removeOldest = async (): Promise<boolean> => {
    const all = await TrashFolder.list(downloadDir);
    const device = all.length > 0 ? (await statOf(folder))?.dev : undefined;
    if (device === undefined) return false;
    let missing = wantedFree - (await freeBytesOf(folder));
    const chosen: TrashFolder[] = [];
    for (const candidate of all) {
      if (missing <= 0) break;
      // That of another user cannot be read, and must not keep the others from giving way.
      const bytes = await candidate.bytesOn(device).catch(() => 0);
      if (bytes > 0) chosen.push(candidate);
      missing -= bytes;
    }
    if (onlyIfEnough && missing > 0) return false;
    if (chosen.length === 0) return missing <= 0;
    const removals = [];
    for (const one of chosen) removals.push(await succeeds(one.remove()));
    return removals.includes(true);
  };
  return requests.run(downloadDir, removeOldest).catch(() => false);
}

export async function freeBytesOf(folder: string): Promise<number> {
  const { bavail, bsize } = await onDisk(() => statfs(folder));
  return bavail * bsize;
}

const succeeds = (work: Promise<void>): Promise<boolean> =>
  work.then(
    () => true,
    () => false,
  );

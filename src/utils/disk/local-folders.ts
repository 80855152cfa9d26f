// A call on a disk of this machine cannot hang as one on a network mount can. Made synchronously, a small one takes
// microseconds, while a turn through the thread pool takes milliseconds on a busy machine, and a download makes dozens.

/** By the type that statfs gives on Linux. */
const LOCAL_FILE_SYSTEMS = new Map([
  [0xef53, 'ext4'],
  [0x58465342, 'xfs'],
  [0x9123683e, 'btrfs'],
  [0x2fc12fc1, 'zfs'],
  [0xf2f52010, 'f2fs'],
  [0x01021994, 'tmpfs'],
  [0x794c7630, 'overlay'],
]);

const localFolders = new Set<string>();

/** Records the file system of a folder that has no other mount below it. */
export function noteFileSystem(folder: string, type: number): void {
  if (LOCAL_FILE_SYSTEMS.has(type)) localFolders.add(`${folder}/`);
  else localFolders.delete(`${folder}/`);
}

export const isOnLocalDisk = (path: string): boolean => [...localFolders].some((folder) => path.startsWith(folder));

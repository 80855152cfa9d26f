import type { StorageProblem } from '../attempt/worker-status.ts';
import { type State, type StateKey, stateKey } from '../database/state.ts';

// What the database remembers of the download disk.

export const STORAGE_PROBLEM = stateKey<StorageProblem>('storage problem');

const MOUNT_PREFIX = 'mount ';

/** Where the disk of a download folder was last seen mounted. */
export const mountPointKey = (downloadDir: string): StateKey<string> => stateKey(MOUNT_PREFIX + downloadDir);

/** Every DOWNLOAD_DIR that this database has been used with. */
export const knownDownloadDirs = (state: State): string[] => state.keysAfter(MOUNT_PREFIX);

/** Set once the database has come from a backup, after which the library can hold downloads that it does not know. */
export const WAS_RESTORED = stateKey<true>('was restored');

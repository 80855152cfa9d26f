import type { StorageProblem } from '../attempt/worker-status.ts';
import type { State, StateKey } from '../database/state.ts';
import { stateKey } from '../database/state.ts';

export const PAUSED_BY_ADMIN = stateKey<true>('paused');
export const STORAGE_PROBLEM = stateKey<StorageProblem>('storage problem');

const MOUNT_PREFIX = 'mount ';

/** Where the disk of a download folder was last seen mounted. */
export const mountPointKey = (downloadDir: string): StateKey<string> => stateKey(MOUNT_PREFIX + downloadDir);

/** Every DOWNLOAD_DIR that this database has been used with. */
export const knownDownloadDirs = (state: State): string[] => state.keysAfter(MOUNT_PREFIX);

export type PauseReason = { kind: 'admin' } | StorageProblem;

/** Empty while the queue runs. */
export function pauseReasons({ state }: { state: State }): PauseReason[] {
  const problem = state.get(STORAGE_PROBLEM);
  return [...(state.get(PAUSED_BY_ADMIN) ? [{ kind: 'admin' } as const] : []), ...(problem ? [problem] : [])];
}

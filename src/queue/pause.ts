import type { StorageProblem } from '../attempt/worker-status.ts';
import type { State } from '../database/state.ts';
import { stateKey } from '../database/state.ts';
import { STORAGE_PROBLEM } from '../library/disk-state.ts';

export const PAUSED_BY_ADMIN = stateKey<true>('paused');

export type PauseReason = { kind: 'admin' } | StorageProblem;

/** Empty while the queue runs. */
export function pauseReasons({ state }: { state: State }): PauseReason[] {
  const problem = state.get(STORAGE_PROBLEM);
  return [...(state.get(PAUSED_BY_ADMIN) ? [{ kind: 'admin' } as const] : []), ...(problem ? [problem] : [])];
}

import { type Core, coreOf } from '../core.ts';
import type { CoreHandle } from '../core-handle.ts';
import { stateKey } from '../database/state.ts';
import type { FleetProblem } from '../fleet/protocol.ts';

const FLEET_PROBLEM = stateKey<FleetProblem>('fleet problem');

/** The service stores why its fleet can run nothing, so that a command beside it can say so. */
export function recordFleetProblem({ state }: Pick<Core, 'state'>, problem: FleetProblem | undefined): void {
  state.set(FLEET_PROBLEM, problem);
}

export const lastFleetProblem = (handle: CoreHandle): FleetProblem | undefined =>
  coreOf(handle).state.get(FLEET_PROBLEM);

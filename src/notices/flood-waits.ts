import { type State, stateKey } from '../database/state.ts';

const FLOOD_WAIT_END = stateKey<number>('flood wait ends');

export function recordFloodWait(state: State, until: number): void {
  state.set(FLOOD_WAIT_END, Math.max(until, state.get(FLOOD_WAIT_END) ?? 0));
}

/** When the wait ends; undefined when there is none. */
export function floodWaitEnd(state: State, now: number): number | undefined {
  const until = state.get(FLOOD_WAIT_END) ?? 0;
  return until > now ? until : undefined;
}

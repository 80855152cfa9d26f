import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';
import { DAY } from '../utils/time/spans.ts';

// Steady time is the machine's time without its jumps. Whatever waits in order to protect a file is measured in it.

/** A longer gap between two readings is a jump. Nothing tells it from a machine that was switched off for as long. */
const JUMP_SECONDS = DAY;
const RECORD_EVERY_SECONDS = 3600;

export interface ClockReading {
  readAt: number;
  /** The sum of all jumps so far. Steady time is the machine's time less this. */
  skipped: number;
  /** Set from a jump until `forgetJump`. */
  hasJumped?: true;
}

const LAST_READING = stateKey<ClockReading>('clock');

type Clocked = Pick<Core, 'clock' | 'state'>;

export function readClock({ clock, state }: Clocked): ClockReading {
  const readAt = clock();
  const last = state.get(LAST_READING) ?? { readAt, skipped: 0 };
  const gap = readAt - last.readAt;
  return Math.abs(gap) > JUMP_SECONDS ? { readAt, skipped: last.skipped + gap, hasJumped: true } : { ...last, readAt };
}

export const steadyTimeOf = ({ readAt, skipped }: ClockReading): number => readAt - skipped;

/** Reads the clock, and stores the reading often enough for the next one to show a jump. */
export function recordClock(core: Clocked): ClockReading {
  const reading = readClock(core);
  const isDue = Math.abs(reading.readAt - (core.state.get(LAST_READING)?.readAt ?? -Infinity)) >= RECORD_EVERY_SECONDS;
  if (isDue) core.state.set(LAST_READING, reading);
  return reading;
}

/** Says that a jump has been acted on. */
export function forgetJump({ state }: Clocked, { readAt, skipped }: ClockReading): void {
  state.set(LAST_READING, { readAt, skipped });
}

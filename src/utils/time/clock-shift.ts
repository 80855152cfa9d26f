/** Processes that share a database read the clock at slightly different moments. */
export const CLOCK_TOLERANCE_SECONDS = 1;

/** Stands for "until an admin lifts it". */
export const NEVER = 1e15;

/** How far the clock has been set back since something was written, as far as its time of writing shows. */
export const secondsSetBack = (writtenAt: number, now: number): number =>
  writtenAt > now + CLOCK_TOLERANCE_SECONDS ? writtenAt - now : 0;

/** A stored time on the clock as it is now. Zero, for "not yet", and NEVER stay as they are. */
export const shiftBack = (time: number, seconds: number): number =>
  time >= NEVER ? time : Math.max(time - seconds, 0);

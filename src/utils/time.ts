import { setTimeout } from 'node:timers/promises';

/** Unix seconds, with fractions. */
export type Clock = () => number;

export const systemClock: Clock = () => Date.now() / 1000;

/** Waits, but returns at once (and without throwing) when the signal fires. */
export async function sleep(seconds: number, signal?: AbortSignal): Promise<void> {
  await setTimeout(timerDelay(seconds), undefined, { signal }).catch(() => {});
}

/** Node fires a timer at once when its delay overflows 32 bits. */
export const timerDelay = (seconds: number): number => Math.min(Math.max(Math.ceil(seconds * 1000), 0), 2 ** 31 - 1);

export const TIMED_OUT = Symbol('timed out');

export async function within<T>(seconds: number, work: Promise<T>): Promise<T | typeof TIMED_OUT> {
  const done = new AbortController();
  try {
    return await Promise.race([work, sleep(seconds, done.signal).then((): typeof TIMED_OUT => TIMED_OUT)]);
  } finally {
    done.abort();
  }
}

export const aborted = (signal: AbortSignal): Promise<unknown> =>
  new Promise((resolve) => (signal.aborted ? resolve(undefined) : signal.addEventListener('abort', resolve)));

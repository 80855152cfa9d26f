import { setMaxListeners } from 'node:events';
import type { Config } from '../config.ts';
import type { CoreHandle } from '../core-handle.ts';
import type { Logger } from '../utils/logger.ts';

/** Something that the service does for as long as it runs. It returns soon after the signal fires. */
export type Part = (signal: AbortSignal) => Promise<void>;

export interface Startup {
  config: Config;
  log: Logger;
  signal: AbortSignal;
  /** Called once the page can be opened. */
  onWebListening?(core: CoreHandle): void;
}

export type ServiceRole = 'all-in-one' | 'management' | 'worker';

/** Runs the parts until the signal fires. When one fails, the others are stopped and its error is thrown. */
export async function runParts(parts: Part[], stop: AbortSignal): Promise<void> {
  const failure = new AbortController();
  const signal = AbortSignal.any([stop, failure.signal]);
  // Every part that waits listens to it, and Node takes more than ten listeners for a leak.
  setMaxListeners(0, signal);
  const running = parts.map((part) => part(signal));
  try {
    await Promise.all(running);
  } finally {
    failure.abort();
    await Promise.allSettled(running);
  }
}

export type RunService = (startup: Startup, role: ServiceRole) => Promise<void>;

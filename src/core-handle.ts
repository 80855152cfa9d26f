import type { Config } from './config.ts';
import type { Changes } from './database/changes.ts';
import type { Clock } from './utils/time.ts';

/** The core as a front holds it: without the database and the stores. A front passes it to actions. */
export interface CoreHandle {
  config: Config;
  clock: Clock;
  changes: Changes;
}

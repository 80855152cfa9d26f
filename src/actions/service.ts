import type { Config } from '../config.ts';
import { isServiceRunning } from '../queue/dispatch/owners.ts';

/** Whether a service works on this data, and so will download what a command queues. */
export const hasService = ({ config }: { config: Config }): boolean => isServiceRunning(config.DB_PATH);

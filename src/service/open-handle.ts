import type { Config } from '../config.ts';
import type { CoreHandle } from '../core-handle.ts';
import { openCore } from './open-core.ts';

/** Opens the core for a front. */
export const openHandle = (config: Config): CoreHandle => openCore(config);

import { loadConfig } from '../config.ts';
import type { Core } from '../core.ts';
import { openCore } from '../service/open-core.ts';

export const openConfiguredCore = (): Core => openCore(loadConfig());

import type { Core } from '../core.ts';
import { openCore } from '../service/open-core.ts';
import { loadSettings } from './settings.ts';

export const openConfiguredCore = (): Core => openCore(loadSettings());

/** For a command that only shows what is stored. No setting for downloads can stop it. */
export const openCoreForReading = (): Core => openCore(loadSettings({ withoutDownloads: true }));

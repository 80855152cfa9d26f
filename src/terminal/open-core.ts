import type { CoreHandle } from '../core-handle.ts';
import { openHandle } from '../service/open-handle.ts';
import { loadSettings } from './settings.ts';

export const openConfiguredCore = (): CoreHandle => openHandle(loadSettings());

/** For a command that only shows what is stored. No setting for downloads can stop it. */
export const openCoreForReading = (): CoreHandle => openHandle(loadSettings({ withoutDownloads: true }));

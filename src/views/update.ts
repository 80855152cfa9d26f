import type { Updated } from '../actions/update.ts';
import { describeUpdate } from '../download/ytdlp/install/updater.ts';

export const describeUpdated = (updated: Updated): string =>
  describeUpdate(updated) + (updated.isInFleet ? ' Each other worker updates its own copy daily.' : '');

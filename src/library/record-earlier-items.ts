import type { Core } from '../core.ts';
import { stateKey } from '../database/state.ts';
import { isInside } from '../storage/paths.ts';
import { codeOf } from '../utils/errors.ts';
import { knownDownloadDirs } from './disk-state.ts';
import type { NewItem } from './item-store.ts';

/** The id of the last task that the migration to items has looked at. It is removed when the migration is done. */
const RECORDED_UP_TO = stateKey<number>('items recorded up to');
const CHUNK = 5000;
const PERCENT_STEP = 5;

type Stores = Pick<Core, 'config' | 'db' | 'state' | 'items' | 'queries'>;

/** Makes an item for each task that was finished by a release without items. It goes on where a crash left off. */
export function recordEarlierItems(core: Stores, onProgress: (percent: number) => void): void {
  const { db, state, queries } = core;
  let after = state.get(RECORDED_UP_TO);
  if (after === undefined) return;
  const isLong = queries.counts().completed > CHUNK;
  const lastId = queries.newest({ status: 'completed', before: Number.MAX_SAFE_INTEGER, limit: 1 })[0]?.id ?? 1;
  let shown: number | undefined;
  while (after !== undefined) {
    const percent = PERCENT_STEP * Math.floor((100 * after) / lastId / PERCENT_STEP);
    if (isLong && percent !== shown) onProgress(percent);
    shown = percent;
    try {
      db.transaction(() => recordNextChunk(core));
    } catch (error) {
      const anotherProcessIsMigrating = codeOf(error) === 'SQLITE_BUSY' && state.get(RECORDED_UP_TO) !== after;
      if (!anotherProcessIsMigrating) throw error;
    }
    after = state.get(RECORDED_UP_TO);
  }
  if (isLong && shown !== 100) onProgress(100);
}

function recordNextChunk({ config, state, items, queries }: Stores): void {
  const knownDirs = [config.DOWNLOAD_DIR, ...knownDownloadDirs(state).sort((a, b) => b.length - a.length)];
  const after = state.get(RECORDED_UP_TO);
  const tasks = after === undefined ? [] : queries.page({ status: 'completed', after, limit: CHUNK });
  const newItems = new Map<number, NewItem>();
  for (const { id, title, files, duplicateOf } of tasks) {
    const [main] = files;
    // A duplicate whose original has been cleared is the only record of that file.
    const isRecorded = duplicateOf !== null && (newItems.has(duplicateOf) || items.filesOf(duplicateOf) !== undefined);
    if (!main || isRecorded) continue;
    const downloadDir = knownDirs.find((folder) => isInside(folder, main.path));
    newItems.set(id, { taskId: id, title, files, downloadDir });
  }
  items.add(...newItems.values());
  state.set(RECORDED_UP_TO, tasks.at(-1)?.id);
}

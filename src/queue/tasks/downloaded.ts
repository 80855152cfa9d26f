import { join } from 'node:path';
import type { Core } from '../../core.ts';
import { STORAGE_PROBLEM } from '../../library/disk-state.ts';
import { STAGING_FOLDER } from '../../storage/hidden-folders.ts';
import { fileSizeNow } from '../../utils/disk/file-size-now.ts';
import type { Task } from './task.ts';

/** Whether it is a finished video, not a recording, whose file is still there. */
export function isDownloadedVideo(core: Pick<Core, 'state' | 'config'>, task: Task): boolean {
  const { status, kind, remote, files } = task;
  if (status !== 'completed' || kind !== 'video' || !files[0]) return false;
  return remote || isFilePresent(core, files[0].path) || lacksWorkersShare(core);
}

/** Each worker makes the staging folder, so without it the fleet's share is not mounted on this machine now. */
const lacksWorkersShare = ({ config }: Pick<Core, 'config'>): boolean =>
  !!config.REDIS_URL && fileSizeNow(join(config.DOWNLOAD_DIR, STAGING_FOLDER)) === undefined;

/** A file on a disk that is unmounted or does not answer counts as present, since nothing shows that it is gone. */
export function isFilePresent({ state }: Pick<Core, 'state'>, path: string): boolean {
  const problem = state.get(STORAGE_PROBLEM)?.kind;
  return problem === 'hung' || problem === 'unmounted' || fileSizeNow(path) !== undefined;
}

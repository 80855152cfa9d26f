import type { Core } from '../../core.ts';
import { fileSizeNow } from '../../utils/disk/file-size-now.ts';
import { STORAGE_PROBLEM } from '../pause.ts';
import type { Task } from './task.ts';

/** Whether it is a finished video, not a recording, whose file is still there. */
export const isDownloadedVideo = (core: Pick<Core, 'state'>, { status, kind, remote, files }: Task): boolean =>
  status === 'completed' && kind === 'video' && !!files[0] && (remote || isFilePresent(core, files[0].path));

/** A file on a disk that is unmounted or does not answer counts as present, since nothing shows that it is gone. */
export function isFilePresent({ state }: Pick<Core, 'state'>, path: string): boolean {
  const problem = state.get(STORAGE_PROBLEM)?.kind;
  return problem === 'hung' || problem === 'unmounted' || fileSizeNow(path) !== undefined;
}

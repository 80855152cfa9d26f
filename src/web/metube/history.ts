import { basename, dirname, extname } from 'node:path';
import { withWait } from '../../actions/queue/status.ts';
import { taskPage } from '../../actions/queue/task-pages.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { modeFromWords } from '../../links/mode.ts';
import type { Status, Task } from '../../queue/tasks/task.ts';
import { hidePasswords } from '../../utils/redact.ts';
import { fractionOf } from '../../views/queue/progress.ts';
import { describeWait } from '../../views/queue/tasks.ts';

/** MeTube has no paging, so each status gives at most this many tasks. */
const LISTED = 200;

export const queuedTasks = (core: CoreHandle): Task[] => [...listed(core, 'processing'), ...listed(core, 'pending')];

/** Oldest first, as in MeTube. A collection is left out, since its entries stand for it. */
export const doneTasks = (core: CoreHandle): Task[] =>
  [...listed(core, 'completed'), ...listed(core, 'failed')]
    .filter(({ kind }) => kind !== 'collection')
    .sort((a, b) => a.id - b.id);

const listed = (core: CoreHandle, status: Status): Task[] => taskPage(core, { status, limit: LISTED });

/** A task with the fields of MeTube's `DownloadInfo`. */
export function downloadInfo(core: CoreHandle, task: Task) {
  const { audio, quality } = modeFromWords(task.mode);
  const progress = task.status === 'processing' ? task.progress : null;
  const fraction = task.status === 'completed' ? 1 : fractionOf(progress);
  const [file] = task.files;
  const error = task.status === 'failed' ? (task.error?.message ?? 'It failed.') : null;
  return {
    id: String(task.id),
    title: task.title ?? task.url,
    url: task.url,
    status: statusOf(task),
    download_type: audio ? 'audio' : 'video',
    format: audio ? extname(file?.path ?? `audio.${audio}`).slice(1) : 'any',
    quality: quality ? String(quality) : 'best',
    codec: 'auto',
    folder: '',
    custom_name_prefix: '',
    percent: fraction === undefined ? null : fraction * 100,
    speed: progress?.speed ?? null,
    eta: progress?.eta === undefined ? null : Math.round(progress.eta),
    filename: fileNameOf(core, task),
    size: file?.bytes ?? null,
    msg: error ?? describeWait(withWait(core, task).wait) ?? task.warnings[0] ?? null,
    error,
    timestamp: Math.round(task.addedAt * 1000) * 1e6,
  };
}

/** Some clients refuse a name with a slash, so a file in a folder is told apart by its task's id instead. */
export function fileNameOf({ config }: CoreHandle, { id, files: [file] }: Task): string | null {
  if (!file) return null;
  return dirname(file.path) === config.DOWNLOAD_DIR ? basename(file.path) : `${id} ${basename(file.path)}`;
}

/** MeTube's ids are links. Some clients send the `id` of the history instead. */
export const isNamedBy = (task: Task, id: string): boolean => id === hidePasswords(task.url) || id === String(task.id);

function statusOf({ status, progress }: Task): string {
  if (status === 'processing') return !progress || progress.stage === 'starting' ? 'preparing' : 'downloading';
  if (status === 'pending') return 'pending';
  return status === 'completed' ? 'finished' : 'error';
}

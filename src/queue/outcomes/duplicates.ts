import type { Admission } from '../../attempt/admission.ts';
import type { ResultOf } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { archiveCovers } from '../../links/mode.ts';
import { sharesPlaceWith } from '../copies/places.ts';
import { findCopySource, findRunningSource } from '../copies/sources.ts';
import { isDownloadedVideo } from '../tasks/downloaded.ts';
import type { Task } from '../tasks/task.ts';
import { isUnfinished, taskOfItem, WAITS_FOR } from '../tasks/task.ts';
import { admitRecording } from './recordings.ts';

const DUPLICATE_RECHECK_SECONDS = 30;

/** The task that has this video or is fetching it, or 'archive' when an imported archive lists it. */
function findDuplicate(core: Core, task: Task, archiveId: string): Task | 'archive' | undefined {
  // A live stream has no archive id.
  if (task.forced || archiveId === '') return undefined;
  const sharesPlace = sharesPlaceWith(core.config, task);
  const others = core.queries.sameVideo(archiveId, task).filter(sharesPlace);
  const isDownloaded = (other: Task): boolean => isDownloadedVideo(core, other);
  const duplicate =
    others.find(isDownloaded) ??
    core.items.clearedForVideo(archiveId, task.variant).map(taskOfItem).filter(sharesPlace).find(isDownloaded) ??
    others.find(({ status }) => status === 'processing');
  return duplicate ?? (archiveCovers(task.variant) && core.archive.has(archiveId) ? 'archive' : undefined);
}

/** Whether the task may fetch this video. Only one of two that ask at once is told yes. A live stream also needs a slot. */
export function admit(core: Core, task: Task, archiveId: string, live?: { slots: number }): Admission {
  return core.db.transaction(() => {
    const isNew = !findDuplicate(core, task, archiveId);
    const source = isNew && !live ? findCopySource(core, task, archiveId) : undefined;
    const free =
      isNew && (live ? admitRecording(core, task, live.slots) : !!source || !findRunningSource(core, task, archiveId));
    core.tasks.noteArchiveId(task.id, free && archiveId ? archiveId : null);
    return source ?? free;
  });
}

export function applyDuplicate(core: Core, task: Task, { archiveId, itemId }: ResultOf<'duplicate'>): void {
  const item = itemId === undefined ? undefined : core.items.get(itemId);
  const duplicate = item
    ? taskOfItem(item)
    : (findDuplicate(core, task, archiveId) ?? findRunningSource(core, task, archiveId));
  if (duplicate && duplicate !== 'archive' && !isUnfinished(duplicate))
    core.requestedTasks.addKnown(duplicate.duplicateOf ?? duplicate.id, core.requestedTasks.claimsOn(task.id));
  if (duplicate === 'archive')
    core.tasks.complete(task, {
      warnings: ['It is in the imported archive, so it was not downloaded.'],
      worker: null,
    });
  // The other task may yet fail, and then this link must still give a file.
  else if (!duplicate || isUnfinished(duplicate))
    core.tasks.requeueOrFail(task, {
      status: 'pending',
      at: duplicate && core.clock() + DUPLICATE_RECHECK_SECONDS,
      waitsFor: duplicate && WAITS_FOR.task(duplicate.id),
    });
  else
    core.tasks.complete(task, {
      title: duplicate.title ?? undefined,
      files: duplicate.files,
      remote: duplicate.remote,
      duplicateOf: duplicate.duplicateOf ?? duplicate.id,
      worker: duplicate.worker,
    });
}

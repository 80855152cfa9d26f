import { coreOf } from '../../core.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { modeWords } from '../../links/mode.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';

/**
 * Has `submit` queue the links in place of what their requests downloaded before, and cancels what is unfinished of that.
 * The service moves the finished files to the trash once the new ones are there. False when nothing had to change.
 */
export function replaceDownloads(
  handle: CoreHandle,
  links: LinkToQueue[],
  submit: (links: LinkToQueue[]) => void,
): boolean {
  const { db, tasks, requestedTasks, changes } = coreOf(handle);
  const changed = links.filter(
    ({ requestKey = '', mode = {} }) => !requestedTasks.hasMode(requestKey, modeWords(mode)),
  );
  if (changed.length === 0) return false;
  const keys = changed.flatMap(({ requestKey }) => requestKey ?? []);
  db.durably(() => {
    for (const key of keys) requestedTasks.markReplaced(key);
    // This comes before the cancelling, since it may find that an earlier task is the very one that is wanted.
    submit(changed);
    const replaced = keys.flatMap((key) => requestedTasks.replacedTaskIds(key));
    // Cancelling would lose what a recording has so far.
    const notRecording = replaced.filter((id) => !tasks.requestStop(id));
    tasks.cancel(notRecording, ['pending', 'processing']);
  });
  changes.notifyAll();
  return true;
}

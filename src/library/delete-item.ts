import type { Core } from '../core.ts';
import { STORAGE_PROBLEM } from '../queue/pause.ts';
import { UserError } from '../utils/errors.ts';
import { announceDeleted } from './announcements/announce.ts';
import { deleteRecordedFiles } from './delete-files.ts';
import type { Item } from './item.ts';

/** Deletes an item's files and forgets it, so that its link downloads again. Returns the paths that were deleted. */
export async function deleteItem(core: Core, item: Item): Promise<string[]> {
  if (item.remote)
    throw new UserError(`The files of item ${item.id} are on ${item.worker}, so they must be deleted there.`, 1);
  const problem = core.state.get(STORAGE_PROBLEM);
  if (problem?.kind === 'unmounted') throw new UserError(`Nothing was deleted, because ${problem.message}.`, 1);
  // A later download may have taken the name of a file that had been removed by hand.
  const successors = core.items.sharingMainFile(item).filter(({ id }) => id > item.id);
  const paths = successors.length > 0 ? [] : item.files.map(({ path }) => path);
  const deleted = await deleteRecordedFiles(core, paths);
  core.db.durably(() => {
    core.items.remove(item.id);
    core.tasks.forgetFiles(item.id, 'Its files have been deleted.');
    announceDeleted(core, deleted);
  });
  core.changes.notifyAll();
  return deleted;
}

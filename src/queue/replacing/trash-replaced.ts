import type { Core } from '../../core.ts';
import { deleteItem } from '../../library/delete-item.ts';
import type { Item } from '../../library/item.ts';
import { whyDiskIsAway } from '../../library/library-disk.ts';
import { inChunks } from '../../utils/async/steps.ts';
import { UserError } from '../../utils/errors.ts';
import { isFilePresent } from '../tasks/downloaded.ts';

/** Moves the replaced items whose replacements have arrived to the trash. True when one has to wait for something else. */
export async function trashReplaced(core: Core, warn: (text: string) => void): Promise<boolean> {
  let isWaiting = false;
  for await (const ids of inChunks(core.requestedTasks.replacedItemIds())) {
    for (const id of ids) {
      const item = hasReplacement(core, id) ? core.items.get(id) : undefined;
      if (!item) continue;
      if (whyDiskIsAway(core) || core.items.requests.isAwaited(id)) isWaiting = true;
      else await trash(core, item, warn);
    }
  }
  return isWaiting;
}

function hasReplacement(core: Core, id: number): boolean {
  const replacementId = core.requestedTasks.replacementOf(id);
  const replacement = replacementId === undefined ? undefined : core.items.get(replacementId);
  return !!replacement && (replacement.remote || isFilePresent(core, replacement.files[0]?.path ?? ''));
}

async function trash(core: Core, item: Item, warn: (text: string) => void): Promise<void> {
  try {
    await deleteItem(core, item, {
      taskWarning: 'It was replaced by a download in another mode.',
      stillHolds: () => hasReplacement(core, item.id),
    });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    warn(`Item ${item.id} was replaced, and stays: ${error.message}`);
  }
  core.requestedTasks.release(item.id);
}

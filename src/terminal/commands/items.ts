import { parseId } from '../../actions/arguments.ts';
import { tellMediaServers } from '../../actions/library/announcements.ts';
import { deleteItemById, previewDelete, searchItems, setItemPinned } from '../../actions/library/items.ts';
import { withPictures } from '../../actions/library/pictures.ts';
import { isBeyondLimit } from '../../actions/library/retention.ts';
import { itemJson } from '../../views/json.ts';
import { deleteQuestion, describeDeleted, describePinned } from '../../views/library/items.ts';
import { withheldNote } from '../../views/library/upgrades.ts';
import { whereIs } from '../../views/queue/tasks.ts';
import { openConfiguredCore, openCoreForReading } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { confirm, show, warn } from '../output.ts';

const SHOWN = 50;

export async function history(words: string[], flags: JsonFlag): Promise<void> {
  const items = searchItems(openCoreForReading(), { words, limit: SHOWN });
  const lines = items.map(
    (item) => `#${item.id} ${whereIs(item)}${item.pinned ? ' (pinned)' : ''}${withheldNote(item)}`,
  );
  const measured = flags.json ? await withPictures(items) : items;
  show(flags, measured.map(itemJson), ...(items.length > 0 ? lines : ['Nothing matches.']));
}

export async function deleteFiles(id: string, flags: JsonFlag & { yes?: boolean }): Promise<void> {
  const core = openConfiguredCore();
  const preview = await previewDelete(core, parseId(id));
  await confirm(deleteQuestion(preview), flags.yes);
  const result = await deleteItemById(core, preview.item.id);
  const { item, deleted, changed, isInTrash } = result;
  const undo = isInTrash ? [`To undo this: autodl trash restore ${item.id}`] : [];
  show(flags, { id: item.id, deleted, changed, inTrash: isInTrash }, describeDeleted(result), ...undo);
  warn(...(await tellMediaServers(core)));
}

export async function setPinned(id: string, pinned: boolean, flags: JsonFlag): Promise<void> {
  const core = openConfiguredCore();
  const item = setItemPinned(core, parseId(id), pinned);
  show(flags, itemJson(item), describePinned(item, await isBeyondLimit(core, item)));
}

import { parseId } from '../../actions/arguments.ts';
import { tellMediaServers } from '../../actions/library/announcements.ts';
import { deleteItemById, requireItem, searchItems, setItemPinned } from '../../actions/library/items.ts';
import { itemJson } from '../../views/json.ts';
import { deleteQuestion, describeDeleted, describePinned } from '../../views/library/items.ts';
import { whereIs } from '../../views/queue/tasks.ts';
import { openConfiguredCore, openCoreForReading } from '../open-core.ts';
import type { JsonFlag } from '../output.ts';
import { confirm, show, warn } from '../output.ts';

const SHOWN = 50;

export function history(words: string[], flags: JsonFlag): void {
  const items = searchItems(openCoreForReading(), { words, limit: SHOWN });
  const lines = items.map((item) => `#${item.id} ${whereIs(item)}${item.pinned ? ' (pinned)' : ''}`);
  show(flags, items.map(itemJson), ...(items.length > 0 ? lines : ['Nothing matches.']));
}

export async function deleteFiles(id: string, flags: JsonFlag & { yes?: boolean }): Promise<void> {
  const core = openConfiguredCore();
  const item = requireItem(core, parseId(id));
  await confirm(deleteQuestion(item), flags.yes);
  const result = await deleteItemById(core, item.id);
  show(flags, { id: item.id, deleted: result.deleted }, describeDeleted(result));
  warn(...(await tellMediaServers(core)));
}

export function setPinned(id: string, pinned: boolean, flags: JsonFlag): void {
  const item = setItemPinned(openConfiguredCore(), parseId(id), pinned);
  show(flags, itemJson(item), describePinned(item));
}

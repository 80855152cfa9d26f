import { parseId } from '../../actions/arguments.ts';
import { tellMediaServers } from '../../actions/library/announcements.ts';
import { emptyTrash, listTrash, previewEmptyTrash, restoreAll, restoreItem } from '../../actions/library/trash.ts';
import {
  describeEmptied,
  describeRestored,
  describeRestoredItem,
  describeTrashed,
  emptyTrashQuestion,
  nameOfTrashed,
  restoredJson,
  TRASH_IS_EMPTY,
  trashedJson,
} from '../../views/library/trash.ts';
import { openConfiguredCore, openCoreForReading } from '../open-core.ts';
import { confirm, exitWith, type JsonFlag, show, warn } from '../output.ts';

export async function list(flags: JsonFlag): Promise<void> {
  const core = openCoreForReading();
  const all = await listTrash(core);
  const lines = all.map((one) => `#${one.id} ${nameOfTrashed(one)}\n   ${describeTrashed(one, core.clock())}`);
  show(flags, all.map(trashedJson), lines.join('\n') || TRASH_IS_EMPTY);
}

export async function restore(given: string, flags: JsonFlag): Promise<void> {
  const core = openConfiguredCore();
  if (given.toLowerCase() === 'all') {
    const restored = await restoreAll(core);
    show(flags, restoredJson(restored), describeRestored(restored).join('\n'));
    if (restored.problems.length > 0) exitWith(1);
  } else {
    const one = await restoreItem(core, parseId(given));
    show(flags, restoredJson({ items: [one], problems: [] }), describeRestoredItem(one));
  }
  warn(...(await tellMediaServers(core)));
}

export async function empty(flags: JsonFlag & { yes?: boolean }): Promise<void> {
  const core = openConfiguredCore();
  const held = await previewEmptyTrash(core);
  if (held.count > 0) await confirm(emptyTrashQuestion(held), flags.yes);
  const emptied = await emptyTrash(core, held.lastNumber);
  show(flags, emptied, ...describeEmptied(emptied));
  if (emptied.problems.length > 0) exitWith(1);
}

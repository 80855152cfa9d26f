import type { Core } from '../../core.ts';
import type { Item } from '../../library/item.ts';
import { modeFromWords, modeWords } from '../../links/mode.ts';

/** The mode in which an item is fetched again. A file with gaps never takes another's place. */
export const upgradeMode = ({ mode }: Item, quality: number | undefined): string =>
  modeWords({ ...modeFromWords(mode), quality, partial: undefined, playlist: undefined });

/** Returns the id of the task that upgrades the item. One that is already under way in this mode is used. */
export function queueUpgrade({ tasks }: Core, item: Item, mode: string, priority: number): number {
  const existing = tasks.upgrades.unfinishedOf(item.id).find((id) => tasks.get(id)?.mode === mode);
  if (existing === undefined) return tasks.upgrades.insert(item.id, mode, priority);
  tasks.promote(existing, priority);
  return existing;
}

import type { Upgrade } from '../../attempt/upgrade.ts';
import type { Core } from '../../core.ts';
import { ITEM_IS_GONE, whyNotUpgradable } from '../../library/upgrades/obstacles.ts';

/** What an attempt must know of the item that it upgrades, or why no attempt is to be made. */
export function beginUpgrade(core: Core, itemId: number): Upgrade | string {
  const item = core.items.get(itemId);
  const main = item?.files[0];
  if (!item || !main) return ITEM_IS_GONE;
  return (
    whyNotUpgradable(core, item) ?? {
      path: main.path,
      bytes: main.bytes,
      height: item.picture?.height ?? 0,
      chapters: item.files.filter(({ role }) => role === 'chapter').map(({ path }) => path),
      siteId: item.siteId ?? undefined,
    }
  );
}

import type { Core } from '../../core.ts';
import { modeFromWords } from '../../links/mode.ts';
import { isInside } from '../../storage/paths.ts';
import { fileSizeNow } from '../../utils/disk/file-size-now.ts';
import type { Item } from '../item.ts';

export const ITEM_IS_GONE = 'Its item has been deleted.';

/** Why the item's file cannot be replaced by a better one, if that is so. */
export function whyNotUpgradable({ config, items }: Pick<Core, 'config' | 'items'>, item: Item): string | undefined {
  const [main] = item.files;
  if (modeFromWords(item.mode).audio) return 'It is audio, and only a picture can be upgraded.';
  if (item.kind === 'live') return 'It is a recording, which cannot be fetched again.';
  if (item.remote) return `Its files are on ${item.worker}, whose disk this machine does not see.`;
  const size = main && fileSizeNow(main.path);
  if (!main || typeof size !== 'number') return 'Its file is missing.';
  if (!isInside(config.DOWNLOAD_DIR, main.path)) return 'Its file lies outside DOWNLOAD_DIR.';
  // autodl_enhanced recorded no sizes.
  if (main.bytes > 0 && size !== main.bytes) return 'Its file has been changed since its download.';
  return items.sharingMainFile(item).length > 0 ? 'Another item has the same file.' : undefined;
}

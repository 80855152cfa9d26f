import type { PlacedFile } from '../../attempt/outcome.ts';
import { isWithheldWarning } from '../../attempt/upgrade.ts';
import type { Core } from '../../core.ts';
import { removeFile } from '../../utils/disk/disk.ts';
import { holdsVersion, orDiskError } from '../library-disk.ts';
import { libraryPathOf } from './locations.ts';
import { moveIfFree } from './restore.ts';
import type { StoredEntry, TrashEntry } from './trash-entry.ts';

// After an upgrade, the new files take the names of those that have left for the trash.

/** Returns the new paths by the earlier ones. A file whose name is still taken stays as it is. It can be repeated. */
export async function renameSuccessors(core: Core, { upgrade }: StoredEntry): Promise<Map<string, string>> {
  const renamed = new Map<string, string>();
  for (const file of upgrade?.successors ?? []) {
    const [from, to] = [libraryPathOf(core, file), libraryPathOf(core, { path: file.renameTo })];
    if (from === to) continue;
    if (await holdsVersion(to, file)) {
      // A crash came between the new link and the removal of the old one.
      if (await holdsVersion(from, file)) await orDiskError(`${from} cannot be removed`, removeFile(from));
      renamed.set(from, to);
    } else if ((await holdsVersion(from, file)) && (await moveIfFree(core, from, to))) renamed.set(from, to);
  }
  return renamed;
}

export function recordRenames({ items }: Core, { upgrade }: StoredEntry, renamed: Map<string, string>): void {
  const files = upgrade && items.filesOf(upgrade.itemId);
  if (!files) return;
  items.setFiles(
    upgrade.itemId,
    files.map((file) => ({ ...file, path: renamed.get(file.path) ?? file.path })),
  );
}

/** For a database from a backup, whose item still has the file that the entry holds. */
export function catchUpWithUpgrade(core: Core, { upgrade, files: [old] }: TrashEntry): void {
  const { items } = core;
  const item = upgrade && items.get(upgrade.itemId);
  const [main] = item?.files ?? [];
  if (!item || !old || main?.path !== libraryPathOf(core, old) || main.bytes !== old.bytes) return;
  const fresh = upgrade.successors.map(({ renameTo, bytes }, index): PlacedFile => {
    return { path: libraryPathOf(core, { path: renameTo }), bytes, role: index === 0 ? 'media' : 'chapter' };
  });
  items.setFiles(item.id, [...fresh, ...item.files.filter((file) => !isReplaceable(file))]);
  // It is read from the new file when it is needed.
  items.upgrades.setPicture(item.id, undefined);
  items.upgrades.setWithheld(
    item.id,
    undefined,
    item.warnings.filter((warning) => !isWithheldWarning(warning)),
  );
  items.upgrades.endRetries(item.id);
}

/** An upgrade leaves the sidecars as they are. */
export const isReplaceable = ({ role }: PlacedFile): boolean => role === 'media' || role === 'chapter';

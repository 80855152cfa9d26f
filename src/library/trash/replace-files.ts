import { extname, join, parse } from 'node:path';
import type { PlacedFile } from '../../attempt/outcome.ts';
import { isWithheldWarning } from '../../attempt/upgrade.ts';
import type { Core } from '../../core.ts';
import { UserError } from '../../utils/errors.ts';
import type { Item } from '../item.ts';
import { sizeOf, toStoredFiles, toStoredPath } from '../item-files.ts';
import { type FileVersion, isVersion, versionOf } from '../library-disk.ts';
import { requireWritable } from './folders.ts';
import { finishMove, newEntry } from './move-to-trash.ts';
import { isReplaceable } from './successors.ts';
import type { TrashEntry } from './trash-entry.ts';

/**
 * Gives an item a new video and new chapters, which lie beside its old ones, and moves those to the trash. It needs the
 * lock. One transaction, in which `record` runs, makes the new files the item's and notes the moves that are left.
 */
export async function replaceFiles(core: Core, item: Item, fresh: PlacedFile[], record: () => void): Promise<void> {
  const old = item.files.filter(isReplaceable);
  const leaving = (await Promise.all(old.map(versionOf))).filter(isVersion);
  for (const { path } of leaving) await requireWritable(core, path);
  const successors = await successorsOf(core, old, fresh);

  const entry = core.db.durably(() => {
    const { items, restoredTasks } = core;
    const id = restoredTasks.reserveId();
    const isLeaving = ({ path }: PlacedFile): boolean => leaving.some((file) => file.path === path);
    const row = rowOfOldFiles(core, item, id, old.filter(isLeaving));
    items.setFiles(item.id, [...fresh, ...item.files.filter((file) => !isReplaceable(file))]);
    record();
    const departed = newEntry(core, { item, files: leaving, reason: 'upgrade' });
    return items.trash.add({ ...departed, id, row, requests: [], upgrade: { itemId: item.id, successors } });
  });
  // The item has its new files either way. After a fault the entry stays unfinished, and the service tries again.
  await finishMove(core, entry).catch(() => {});
}

type Successor = FileVersion & { renameTo: string };

/** Each new file is to have the name of its old one, with its own extension. */
async function successorsOf({ config }: Core, old: PlacedFile[], fresh: PlacedFile[]): Promise<Successor[]> {
  const stored = (path: string): string => toStoredPath(path, config.DOWNLOAD_DIR);
  const successors: Successor[] = [];
  for (const [index, file] of fresh.entries()) {
    const version = await versionOf(file);
    if (!isVersion(version)) throw new UserError(`The new file ${file.path} is not there.`, 'refused');
    const { dir, name } = parse(old[index]?.path ?? file.path);
    const wanted = join(dir, name + extname(file.path));
    successors.push({ ...version, path: stored(file.path), renameTo: stored(wanted) });
  }
  return successors;
}

/** If the old files come back, they are an item of their own, which is the user's. */
function rowOfOldFiles({ config, items }: Core, item: Item, id: number, files: PlacedFile[]): TrashEntry['row'] {
  const stored = toStoredFiles(files, config.DOWNLOAD_DIR);
  return {
    ...items.stored(item.id),
    id,
    files: JSON.stringify(stored),
    main_path: stored[0]?.path ?? '',
    download_dir: config.DOWNLOAD_DIR,
    bytes: sizeOf(files),
    subscription_id: null,
    withheld: null,
    warnings: JSON.stringify(item.warnings.filter((warning) => !isWithheldWarning(warning))),
  };
}

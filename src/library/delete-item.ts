import type { Core } from '../core.ts';
import { UserError } from '../utils/errors.ts';
import { STORAGE_PROBLEM } from './disk-state.ts';
import type { Item } from './item.ts';
import { type FileVersion, isDiskInSight, isVersion, versionOf, whyDiskIsAway } from './library-disk.ts';
import { type Departure, moveToTrash } from './trash/move-to-trash.ts';

/** What deleting an item does with its files. */
export interface FilesToDelete {
  files: FileVersion[];
  /** The paths that hold another file than the one that autodl made. They stay. */
  changed: string[];
  /** Its video is missing from an empty folder, which is what an unmounted disk leaves. */
  isOutOfSight: boolean;
}

export interface DeletedItem {
  item: Item;
  /** The files that were there to delete. */
  deleted: string[];
  changed: string[];
  isOutOfSight: boolean;
  isInTrash: boolean;
  /** The trash is about to give way. */
  isSpaceLow: boolean;
}

/** Throws when the item's files cannot be seen from here. */
export async function findFilesToDelete(core: Core, item: Item): Promise<FilesToDelete> {
  const elsewhere = new UserError(
    `The files of item ${item.id} are on ${item.worker}, so they must be deleted there.`,
    'refused',
  );
  if (item.remote) throw elsewhere;
  const whyAway = whyDiskIsAway(core);
  if (whyAway) throw new UserError(`Nothing was deleted, because ${whyAway}.`, 'refused');
  // A later download may have taken the name of a file that had been removed by hand.
  const hasSuccessor = core.items.sharingMainFile(item).some(({ id }) => id > item.id);
  const recorded = hasSuccessor ? [] : item.files;
  const found = await Promise.all(recorded.map(versionOf));
  if (found[0] === 'missing' && !(await isDiskInSight(core, core.config.DOWNLOAD_DIR)))
    throw core.config.REDIS_URL ? elsewhere : noDisk(core);
  const isOutOfSight = found[0] === 'missing' && !(await isDiskInSight(core, recorded[0]?.path ?? ''));
  const changed = recorded.filter((_, index) => found[index] === 'changed');
  return { files: found.filter(isVersion), changed: changed.map(({ path }) => path), isOutOfSight };
}

/** Moves an item to the trash. Its link then downloads again. */
export async function deleteItem(
  core: Core,
  item: Item,
  cause: Partial<Pick<Departure, 'taskWarning' | 'stillHolds'>> = {},
): Promise<DeletedItem> {
  const { files, changed, isOutOfSight } = await findFilesToDelete(core, item);
  const departed = await moveToTrash(core, {
    item,
    files,
    mayStillExist: isOutOfSight || changed.length > 0,
    reason: 'delete',
    taskWarning: 'Its files have been deleted.',
    ...cause,
  });
  if (departed === 'stayed') {
    const why = core.items.get(item.id) ? 'has just got another file, so it stays' : 'has been deleted already';
    throw new UserError(`Item ${item.id} ${why}.`, 'refused');
  }
  core.changes.notifyAll();
  const isSpaceLow = ['low_space', 'disk_full'].includes(core.state.get(STORAGE_PROBLEM)?.kind ?? '');
  return {
    item,
    deleted: files.map(({ path }) => path),
    changed,
    isOutOfSight,
    isInTrash: departed === 'in-trash',
    isSpaceLow,
  };
}

const noDisk = ({ config }: Core): UserError =>
  new UserError(
    `Nothing was deleted, because ${config.DOWNLOAD_DIR} is missing or empty. Is its disk mounted?`,
    'refused',
  );

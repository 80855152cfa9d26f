import { failed, type Outcome, type Result, type ResultOf } from '../../attempt/outcome.ts';
import { heightToBeat } from '../../attempt/upgrade.ts';
import type { Core } from '../../core.ts';
import { isVersion, orDiskError, versionOf } from '../../library/library-disk.ts';
import { replaceFiles } from '../../library/trash/replace-files.ts';
import { withTrashLock } from '../../library/trash/trash-lock.ts';
import { ITEM_IS_GONE, whyNotUpgradable } from '../../library/upgrades/obstacles.ts';
import { modeFromWords, variantOf } from '../../links/mode.ts';
import { removeFile } from '../../utils/disk/disk.ts';
import { unlessUserError } from '../../utils/errors.ts';
import type { Task } from '../tasks/task.ts';
import { recordWithheld } from './complete-upgrade.ts';

type Placed = ResultOf<'files'>;

/** Puts the files that an upgrade has placed in the place of its item's. Returns the outcome that is to be stored. */
export async function exchangeFiles(core: Core, task: Task, outcome: Outcome): Promise<Outcome> {
  const itemId = task.upgradeOf;
  if (outcome.kind === 'entries') return { ...outcome, kind: 'skipped', reason: 'Its link leads to a collection now.' };
  if (itemId === null || outcome.kind !== 'files') return outcome;
  const result = await withTrashLock(core, () => exchange(core, task, itemId, outcome)).catch((error) =>
    failed('unknown', unlessUserError(error).message),
  );
  await removeUnused(core, itemId, outcome).catch(unlessUserError);
  return { ...outcome, ...result };
}

async function exchange(core: Core, task: Task, itemId: number, placed: Placed): Promise<Result> {
  const item = core.items.get(itemId);
  if (!item) return { kind: 'skipped', reason: ITEM_IS_GONE };
  const obstacle = whyNotUpgradable(core, item);
  if (obstacle) return { kind: 'skipped', reason: obstacle };
  // Otherwise it has the better file already, from another task or from this one before a crash.
  const isBetter = (placed.details?.picture?.height ?? 0) > heightToBeat(item.picture?.height ?? 0);
  if (isBetter) await replaceFiles(core, item, placed.files, () => recordNewFiles(core, task, itemId, placed));
  return { ...placed, files: core.items.filesOf(itemId) ?? [] };
}

function recordNewFiles(core: Core, task: Task, itemId: number, { details, warnings }: Placed): void {
  const { upgrades } = core.items;
  upgrades.setPicture(itemId, details?.picture);
  upgrades.setUpgradedVariant(itemId, variantOf(modeFromWords(task.mode), core.config.MAX_VIDEO_QUALITY));
  recordWithheld(core, task, itemId, details?.withheld, warnings);
}

/** Removes the placed files that have not become the item's. */
async function removeUnused({ items }: Core, itemId: number, { files }: Placed): Promise<void> {
  for (const file of files) {
    const isUsed = items.filesOf(itemId)?.some(({ path }) => path === file.path) || items.isMainFile(file.path);
    if (!isUsed && isVersion(await versionOf(file)))
      await orDiskError(`${file.path} cannot be removed`, removeFile(file.path));
  }
}

import type { Outcome, ResultOf } from '../../attempt/outcome.ts';
import { describeWithheld, isWithheldWarning, shorterSide, type Withheld } from '../../attempt/upgrade.ts';
import type { Core } from '../../core.ts';
import { isUnfinished, PRIORITY, type Task } from '../tasks/task.ts';
import { startRetries } from './retries.ts';

/** Completes the task of an upgrade. False for an outcome that is handled as any task's, such as a failure. */
export function completeUpgrade(core: Core, task: Task, outcome: Outcome): boolean {
  if (task.upgradeOf === null) return false;
  const { worker } = outcome;
  if (outcome.kind === 'files') core.tasks.complete(task, { files: outcome.files, warnings: outcome.warnings, worker });
  else if (outcome.kind === 'skipped') skipUpgrade(core, task, outcome, worker);
  else return false;
  return true;
}

/** Ends an upgrade for which no attempt is made. */
export function abandonUpgrade(core: Core, task: Task, reason: string): void {
  core.db.transaction(() => {
    skipUpgrade(core, task, { reason }, null);
    removeIfFruitless(core, { ...task, status: 'completed', kind: 'skipped' });
  });
}

/** Ends an upgrade that leaves the item's file as it is. */
function skipUpgrade(
  core: Core,
  task: Task,
  { reason, offersNothingBetter, withheld }: Omit<ResultOf<'skipped'>, 'kind'>,
  worker: string | null,
): void {
  core.tasks.complete(task, { kind: 'skipped', warnings: [reason], worker });
  const item = task.upgradeOf === null ? undefined : core.items.get(task.upgradeOf);
  if (!item) return;
  // Any other reason would hold next time too, and might cost another download.
  if (!offersNothingBetter) core.items.upgrades.endRetries(item.id);
  if (!withheld || isQuiet(task)) return;
  const kept = { ...withheld, given: item.picture ? shorterSide(item.picture) : withheld.given };
  const warnings = [...item.warnings.filter((warning) => !isWithheldWarning(warning)), describeWithheld(kept)];
  recordWithheld(core, task, item.id, kept, warnings);
}

/** Stores the cap that the item has been tried with, and what the site still withholds within it. */
export function recordWithheld(
  core: Core,
  task: Task,
  itemId: number,
  withheld: Withheld | undefined,
  warnings: string[],
): void {
  const { upgrades } = core.items;
  upgrades.setMode(itemId, task.mode);
  upgrades.setWithheld(itemId, withheld, warnings);
  core.tasks.rememberFiles(itemId);
  if (withheld) startRetries(core, itemId, withheld);
  else upgrades.endRetries(itemId);
}

/** A try that nobody asked for leaves no trace unless it brought a better file. True when the task was removed. */
export function removeIfFruitless({ tasks }: Core, task: Task): boolean {
  const isFruitless = isQuiet(task) && !isUnfinished(task) && (task.status === 'failed' || task.kind === 'skipped');
  if (isFruitless) tasks.removeFinished([task.id], { unplaced: true });
  return isFruitless;
}

const isQuiet = ({ priority }: Task): boolean => priority === PRIORITY.background;

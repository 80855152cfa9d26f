import type { Core } from '../../core.ts';
import { stateKey } from '../../database/state.ts';
import { STORAGE_PROBLEM } from '../../queue/pause.ts';
import { type Subscription, subscriptionTitle } from '../../subscriptions/subscription.ts';
import { UserError } from '../../utils/errors.ts';
import { DAY } from '../../utils/time/spans.ts';
import { announceDeleted } from '../announcements/announce.ts';
import { deletableFiles, deleteRecordedFiles, removeEmptyFolders } from '../delete-files.ts';
import { isVersion, versionOf } from '../file-versions.ts';
import { sizeOf } from '../item-files.ts';
import type { PendingDeletion } from './deletion-store.ts';
import { hasLimit } from './limits.ts';
import { type Deletion, mayExpire, RetentionPlan } from './plan.ts';

/** Makes the service apply retention soon. The triggers in 0009-library.sql set it too. */
export const RETENTION_DUE = stateKey<true>('retention due');

export const NEEDS_SHARED_DISK =
  'The workers keep their files on disks that this machine does not see. Mount one DOWNLOAD_DIR at the same path on every machine.';

/** How many items, and how large their files are together. */
export interface ItemTotal {
  count: number;
  bytes: number;
}

/** Deletes what the subscriptions' limits no longer cover, and finishes what a crash interrupted. */
export async function applyRetention(core: Core, signal?: AbortSignal): Promise<ItemTotal> {
  const total: ItemTotal = { count: 0, bytes: 0 };
  if (isDiskAway(core)) return total;
  for (const pending of core.items.deletions.all()) await finishDeletion(core, pending).catch(unlessUserError);
  const subscriptions = core.subscriptions.all();
  const plan = new RetentionPlan(core, subscriptions);
  for (const subscription of subscriptions.filter(({ choices }) => hasLimit(choices))) {
    const problems = core.items.hasRemote(subscription.id) ? [NEEDS_SHARED_DISK] : [];
    const noteProblem = (error: unknown): void => void problems.push(unlessUserError(error).message);
    const deleteAll = async (): Promise<void> => {
      for await (const deletion of plan.deletionsOf(subscription.id)) {
        if (signal?.aborted) return;
        await deleteExpired(core, subscription.id, deletion, total).catch(noteProblem);
      }
    };
    await deleteAll().catch(noteProblem);
    reportProblem(core, subscription, problems[0]);
  }
  if (total.count > 0) core.changes.notifyAll();
  return total;
}

/** The item leaves the database first, so that a link that is sent meanwhile is downloaded and not called a duplicate. */
async function deleteExpired(core: Core, subscriptionId: number, deletion: Deletion, total: ItemTotal): Promise<void> {
  const { item, files } = deletion;
  const isAwaited = core.clock() - item.finishedAt < DAY && core.items.requests.isAwaited(item.id);
  if (isAwaited) {
    core.state.set(RETENTION_DUE, true);
    return;
  }
  const paths = files.map(({ path }) => path);
  await deletableFiles(paths, core.config.DOWNLOAD_DIR);
  const pending = { itemId: item.id, files };
  const isRemoved = core.db.durably(() => {
    if (!stillHolds(core, subscriptionId, deletion)) return false;
    core.items.deletions.add(pending);
    core.items.remove(item.id);
    core.tasks.forgetFiles(item.id, `The limit of subscription ${subscriptionId} has deleted its files.`);
    return true;
  });
  if (!isRemoved) return;
  await finishDeletion(core, pending);
  total.count++;
  total.bytes += sizeOf(files);
}

/** Somebody may have pinned the item, sent its link or changed a limit while the disk was being asked. */
function stillHolds(core: Core, subscriptionId: number, { item: { id }, successors, limits }: Deletion): boolean {
  const item = core.items.get(id);
  if (!item || !mayExpire(core, item, subscriptionId) || isDiskAway(core)) return false;
  const hasSameLimits = (wanting: number): boolean => {
    const [now, applied] = [core.subscriptions.get(wanting)?.choices, limits.get(wanting)];
    return !!applied && now?.keep === applied.keep && now.keepDays === applied.keepDays;
  };
  const wanting = [subscriptionId, ...core.items.requests.subscriptionsWanting(id)];
  return wanting.every(hasSameLimits) && core.items.areAllThere(successors);
}

async function finishDeletion(core: Core, { itemId, files }: PendingDeletion): Promise<void> {
  const unchanged: string[] = [];
  for (const file of files) {
    const found = await versionOf(file);
    if (isVersion(found) && found.modifiedAt === file.modifiedAt) unchanged.push(file.path);
  }
  const paths = files.map(({ path }) => path);
  // After a crash, a new download may have taken the name, and with it the sidecars that were left.
  const isTakenOver = paths.some((path) => core.items.isMainFile(path));
  if (!isTakenOver) await deleteRecordedFiles(core, unchanged);
  if (unchanged.length < paths.length) await removeEmptyFolders(core, paths);
  core.db.transaction(() => {
    core.items.deletions.remove(itemId);
    announceDeleted(core, paths);
  });
}

function isDiskAway({ state }: Core): boolean {
  const kind = state.get(STORAGE_PROBLEM)?.kind;
  return kind === 'unmounted' || kind === 'hung';
}

function reportProblem({ notices }: Core, subscription: Subscription, reason: string | undefined): void {
  const subscriptionId = subscription.id;
  const subject = `retention ${subscriptionId}`;
  if (reason === undefined) notices.resolve(subject);
  else
    notices.addOnce(subject, {
      type: 'retention-blocked',
      subscriptionId,
      title: subscriptionTitle(subscription),
      reason,
    });
}

function unlessUserError(error: unknown): UserError {
  if (error instanceof UserError) return error;
  throw error;
}

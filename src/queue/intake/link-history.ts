import type { Core } from '../../core.ts';
import { archiveIdOf } from '../../links/identity.ts';
import { archiveCovers } from '../../links/mode.ts';
import { sharesPlaceWith } from '../copies/places.ts';
import { isDownloadedVideo } from '../tasks/downloaded.ts';
import type { ParentTask, Task } from '../tasks/task.ts';
import { isUnfinished, rootOf, taskOfItem } from '../tasks/task.ts';
import type { NewTask } from '../tasks/task-store.ts';

/** What is already known of a link that is about to be queued. */
export type LinkHistory =
  /** `isCleared` when only its item is left. */
  | { kind: 'duplicate'; task: Task; isCleared: boolean }
  | { kind: 'archived' }
  /** `endedId` is a failed or cancelled task for the link, which is used again. */
  | { kind: 'wanted'; endedId: number | undefined; fileIsGone: boolean };

/** Tasks above `requestStart` came with the same request, and are not repeated even by force. */
export function historyOf(
  core: Pick<Core, 'queries' | 'items' | 'archive' | 'state' | 'config'>,
  wanted: NewTask,
  requestStart: number,
): LinkHistory {
  const { identity, variant, entryKey, forced } = wanted;
  // Most links of a long list are new, which one small query shows.
  if (!core.queries.isKnown(identity))
    return !forced && isArchived(core, wanted)
      ? { kind: 'archived' }
      : { kind: 'wanted', endedId: undefined, fileIsGone: false };
  const sharesPlace = sharesPlaceWith(core.config, wanted);
  const earlier = core.queries.sameLink(identity, variant, entryKey).filter(sharesPlace);
  const endedId = earlier.find(({ status }) => status === 'failed' || status === 'cancelled')?.id;
  if (forced) {
    const task = earlier.find((other) => other.id > requestStart || (isUnfinished(other) && other.forced));
    return task ? { kind: 'duplicate', task, isCleared: false } : { kind: 'wanted', endedId, fileIsGone: false };
  }

  const task = earlier.find((other) => makesDuplicate(core, other, wanted.parent));
  if (task) return { kind: 'duplicate', task, isCleared: false };
  const cleared = core.items.clearedForLink(identity, variant, entryKey).map(taskOfItem).filter(sharesPlace);
  const onDisk = cleared.find((other) => isDownloadedVideo(core, other));
  if (onDisk) return { kind: 'duplicate', task: onDisk, isCleared: true };
  if (isArchived(core, wanted)) return { kind: 'archived' };
  const fileIsGone = [...earlier, ...cleared].some(({ kind, files }) => kind === 'video' && files.length > 0);
  return { kind: 'wanted', endedId, fileIsGone };
}

/** A collection may have grown and a live address names a new broadcast, so those count only while they run. */
function makesDuplicate(
  core: Pick<Core, 'config' | 'state'>,
  other: Task & { sameHash: number },
  parent: ParentTask | undefined,
): boolean {
  if (isUnfinished(other)) return true;
  if (other.status !== 'completed') return false;
  const isAncestor = !!parent && !!other.sameHash && rootOf(other) === rootOf(parent);
  return other.kind === 'video' ? isDownloadedVideo(core, other) : isAncestor;
}

function isArchived({ archive }: Pick<Core, 'archive'>, { identity, variant, entryKey }: NewTask): boolean {
  const archiveId = archiveCovers(variant) && entryKey === '' ? archiveIdOf(identity.videoId) : null;
  return !!archiveId && archive.has(archiveId);
}

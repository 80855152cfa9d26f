import type { CopySource } from '../../attempt/admission.ts';
import type { Core } from '../../core.ts';
import type { SameVideo } from '../../library/copy-store.ts';
import type { Item } from '../../library/item.ts';
import { modeFromWords, modeWords } from '../../links/mode.ts';
import { fileSizeNow } from '../../utils/disk/file-size-now.ts';
import type { Task } from '../tasks/task.ts';

// A video that is wanted in a second place is fetched once, and then linked or copied there.

/** An item whose file the task can take in place of fetching it. */
export function findCopySource({ items }: Core, task: Task, archiveId: string): CopySource | undefined {
  const found = withSameContent(task, () => items.copies.items(task.id, archiveId));
  const item = found.flatMap(({ id }) => items.get(id) ?? []).find(isWholeAndUnchanged);
  const main = item?.files[0];
  return item && main && { itemId: item.id, path: main.path, bytes: main.bytes };
}

/** A running task that fetches the video for another place, and is worth waiting for. */
export function findRunningSource({ items, tasks }: Core, task: Task, archiveId: string): Task | undefined {
  const [running] = withSameContent(task, () => items.copies.runningTasks(task.id, archiveId));
  return running && tasks.get(running.id);
}

function withSameContent({ forced, variant }: Task, find: () => SameVideo[]): SameVideo[] {
  const { chapters, clip } = modeFromWords(variant);
  // Chapters are split off, and a clip's subtitles are cut, from the whole video as it arrives.
  if (forced || chapters || clip) return [];
  return find().filter((other) => contentOf(other.variant) === contentOf(variant));
}

/** The words of a variant that change the file itself. */
const contentOf = (variant: string): string =>
  modeWords({ ...modeFromWords(variant), folder: undefined, template: undefined, name: undefined });

/** A warning may say that the file is a preview, a part or in doubt, which a copy would hide. */
function isWholeAndUnchanged({ kind, warnings, remote, files: [main] }: Item): boolean {
  const hasOnlyExtrasMissing = warnings.every((warning) => /subtitles|cover/.test(warning));
  return kind === 'video' && hasOnlyExtrasMissing && !!main && (remote || fileSizeNow(main.path) === main.bytes);
}

import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { whyDiskIsAway } from '../library/library-disk.ts';
import { checkTrash, expireTrash } from '../library/trash/upkeep.ts';
import { trashReplaced } from '../queue/replacing/trash-replaced.ts';
import { TRASH_FOLDER } from '../storage/hidden-folders.ts';
import { RETENTION_DUE } from '../subscriptions/retention/apply.ts';
import { Retention } from '../subscriptions/retention/retention.ts';
import { askDisk } from '../utils/disk/disk.ts';
import { formatBytes, plural } from '../utils/format.ts';
import type { Logger } from '../utils/logger.ts';
import { aborted, sleep, TIMED_OUT } from '../utils/time.ts';

const POLL_SECONDS = 1;
// For what no trigger announces: an item that has grown too old, or a disk that is back.
const PASS_EVERY_SECONDS = 300;

interface Keeping {
  core: Core;
  writes: WriteRetrier;
  log: Logger;
}

/** Applies retention whenever something has changed that bears on it. */
export function applyDueRetention(keeping: Keeping, signal: AbortSignal): Promise<void> {
  const { core, log } = keeping;
  const retention = new Retention(core);
  return poll(keeping, signal, async (isPeriodic) => {
    const wasSet = core.state.set(RETENTION_DUE, undefined);
    if (!wasSet && !isPeriodic) return;
    const { count, bytes } = await retention.pass(signal);
    if (count > 0) log.info(`Retention deleted ${plural(count, 'item')} (${formatBytes(bytes)})`);
  });
}

/** Moves the downloads that a button has replaced to the trash, as their replacements arrive. */
export function watchReplacements(keeping: Keeping, signal: AbortSignal): Promise<void> {
  const { core, log } = keeping;
  let isDue = false;
  const unlisten = core.changes.listen(() => {
    isDue = true;
  });
  return poll(keeping, signal, async (isPeriodic) => {
    if (!isDue && !isPeriodic) return;
    isDue = false;
    if (await trashReplaced(core, (text) => log.warn(text))) isDue = true;
  }).finally(unlisten);
}

/** Lets the trash expire, and notices when it has given way for space, which a worker may have had it do. */
export function watchTrash(keeping: Keeping, signal: AbortSignal): Promise<void> {
  const { core, log } = keeping;
  const folder = join(core.config.DOWNLOAD_DIR, TRASH_FOLDER);
  const logged = new Set<string>();
  let checked: { modifiedAt: number | undefined } | undefined;
  return poll(keeping, signal, async (isPeriodic) => {
    const isWatched = !checked || isPeriodic || core.items.trash.hasAny();
    const stats =
      isWatched && !whyDiskIsAway(core)
        ? await askDisk(() => stat(folder).catch(() => undefined), { group: folder })
        : TIMED_OUT;
    if (stats === TIMED_OUT) return;
    const hasChanged = !checked || checked.modifiedAt !== stats?.mtimeMs;
    const needsCheck = hasChanged || (isPeriodic && core.items.trash.unfinished().length > 0);
    const problems = needsCheck ? await checkTrash(core, signal, (count) => log.info(describeGivenWay(count))) : [];
    checked = { modifiedAt: stats?.mtimeMs };
    if (isPeriodic) problems.push(...(await expireTrash(core, signal)));
    for (const problem of problems) if (!logged.has(problem)) log.warn(problem);
    for (const problem of problems) logged.add(problem);
  });
}

const describeGivenWay = (count: number): string =>
  `${plural(count, 'item')} left the trash early, to make room on the disk or by somebody's hand`;

async function poll(
  { core, writes }: Keeping,
  signal: AbortSignal,
  work: (isPeriodic: boolean) => Promise<void>,
): Promise<void> {
  let periodicAt = -Infinity;
  const loop = async (): Promise<void> => {
    while (!signal.aborted) {
      const isPeriodic = Math.abs(core.clock() - periodicAt) >= PASS_EVERY_SECONDS;
      if (isPeriodic) periodicAt = core.clock();
      await work(isPeriodic).catch((error) => writes.logError(error));
      await sleep(POLL_SECONDS, signal);
    }
  };
  // The work may wait for a disk that hangs. It is safe to leave at any point, so a shutdown does not wait for it.
  await Promise.race([loop(), aborted(signal)]);
}

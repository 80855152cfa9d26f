import type { Core } from '../../core.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import { formatBytes, plural } from '../../utils/format.ts';
import type { Logger } from '../../utils/logger.ts';
import { aborted, sleep } from '../../utils/time.ts';
import { applyRetention, RETENTION_DUE } from './apply.ts';

const POLL_SECONDS = 1;
// For what no trigger announces: an item that has grown too old, or a disk that is back.
const PASS_EVERY_SECONDS = 300;

/** Applies retention whenever something has changed that bears on it. */
export async function applyDueRetention(
  { core, writes, log }: { core: Core; writes: WriteRetrier; log: Logger },
  signal: AbortSignal,
): Promise<void> {
  let passedAt = -Infinity;
  const passIfDue = async (): Promise<void> => {
    const wasSet = core.state.set(RETENTION_DUE, undefined);
    if (!wasSet && Math.abs(core.clock() - passedAt) < PASS_EVERY_SECONDS) return;
    passedAt = core.clock();
    const { count, bytes } = await applyRetention(core, signal);
    if (count > 0) log.info(`Retention deleted ${plural(count, 'item')} (${formatBytes(bytes)})`);
  };
  const loop = async (): Promise<void> => {
    while (!signal.aborted) {
      await passIfDue().catch((error) => writes.logError(error));
      await sleep(POLL_SECONDS, signal);
    }
  };
  // A pass may wait for a disk that hangs. It is safe to leave at any point, so a shutdown does not wait for it.
  await Promise.race([loop(), aborted(signal)]);
}

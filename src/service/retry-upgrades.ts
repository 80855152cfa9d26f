import type { Core } from '../core.ts';
import type { WriteRetrier } from '../database/write-retrier.ts';
import { queueDueRetries } from '../queue/upgrades/retries.ts';
import { sleep } from '../utils/time.ts';

const POLL_SECONDS = 2;

/** Queues another try for the items whose better quality was withheld. `versionsInUse` are those of yt-dlp. */
export async function retryUpgrades(
  { core, writes }: { core: Core; writes: WriteRetrier },
  versionsInUse: () => Promise<string[]>,
  signal: AbortSignal,
): Promise<void> {
  const queueDue = async (): Promise<void> => {
    if (!core.items.upgrades.hasRetries()) return;
    const newest = (await versionsInUse()).filter((version) => /^\d/.test(version)).sort();
    queueDueRetries(core, newest.at(-1) ?? '');
  };
  while (!signal.aborted) {
    await queueDue().catch((error) => writes.logError(error));
    await sleep(POLL_SECONDS, signal);
  }
}

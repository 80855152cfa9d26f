import type { Core } from '../../core.ts';
import type { WriteRetrier } from '../../database/write-retrier.ts';
import type { Logger } from '../../utils/logger.ts';
import { sleep } from '../../utils/time.ts';
import { configuredRecipients, RECIPIENTS, type Recipient } from './announcement.ts';
import { sendDue, waitAfter } from './sender.ts';

const POLL_SECONDS = 0.5;
const MAX_REST_SECONDS = 60;

export interface AnnouncerOptions {
  core: Core;
  writes: WriteRetrier;
  log: Logger;
}

/**
 * Tells other programs what is stored for them, each by itself, until `signal` fires. When `finish` fires, each gets a
 * last round. Returns a sentence for each recipient that has not been told everything.
 */
export async function runAnnouncer(
  options: AnnouncerOptions,
  signal: AbortSignal,
  finish: AbortSignal = signal,
): Promise<string[]> {
  const recipients = configuredRecipients(options.core.config);
  const complaints = await Promise.all(recipients.map((recipient) => serve(options, recipient, signal, finish)));
  return complaints.filter((complaint) => complaint !== undefined);
}

async function serve(
  { core, writes, log }: AnnouncerOptions,
  recipient: Recipient,
  signal: AbortSignal,
  finish: AbortSignal,
): Promise<string | undefined> {
  const wake = AbortSignal.any([signal, finish]);
  let complaint: string | undefined;
  let failuresInARow = 0;
  for (let isLastRound = false; !isLastRound && !signal.aborted; ) {
    isLastRound = finish.aborted;
    const reason = await sendDue(core, recipient, signal).catch((error) => void writes.logError(error));
    failuresInARow = reason ? failuresInARow + 1 : 0;
    if (reason) {
      complaint = `${RECIPIENTS[recipient].name} could not be told of a download: ${reason}.`;
      log.warn(complaint);
    }
    // A recipient that is down is not asked once for each announcement that waits.
    await sleep(reason ? Math.min(waitAfter(failuresInARow - 1, core.config), MAX_REST_SECONDS) : POLL_SECONDS, wake);
  }
  const hasRecovered = recipient !== 'program' && core.items.announcements.count(recipient) === 0;
  return hasRecovered ? undefined : complaint;
}

import type { Config } from '../../config.ts';
import type { Core } from '../../core.ts';
import { tryLock } from '../../database/lock.ts';
import { messageOf } from '../../utils/errors.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { DAY } from '../../utils/time/spans.ts';
import { droppedSubject, reportDropped } from './announce.ts';
import { type Payloads, RECIPIENTS, type Recipient } from './announcement.ts';
import type { Announcement } from './announcement-store.ts';
import { tellJellyfin, tellPlex } from './media-servers.ts';
import { runAfterDownload } from './program.ts';
import { request } from './request.ts';

const MAX_WAIT_SECONDS = 600;
const MIN_TRIES = 3;

interface Transport<To extends Recipient> {
  /** How many announcements one call takes. */
  batch: number;
  /** How long an announcement is tried again, after its first few tries. */
  retrySeconds: number;
  send(core: Core, payloads: Payloads[To][], signal: AbortSignal): Promise<unknown>;
}

const TRANSPORTS: { [To in Recipient]: Transport<To> } = {
  jellyfin: { batch: 100, retrySeconds: DAY, send: ({ config }, ...call) => tellJellyfin(config, ...call) },
  plex: { batch: 100, retrySeconds: DAY, send: ({ config }, ...call) => tellPlex(config, ...call) },
  webhook: {
    batch: 1,
    retrySeconds: DAY,
    send: ({ config }, [body], signal) => request(config.WEBHOOK_URL ?? '', { body, signal }),
  },
  program: {
    batch: 1,
    retrySeconds: 0,
    send: async (core, [payload], signal) => payload && runAfterDownload(core, payload, signal),
  },
};

/** The wait after a failure. It starts at RETRY_SLEEP, as a download's does. */
export const waitAfter = (earlierFailures: number, { RETRY_SLEEP }: Config): number =>
  backoffSeconds(earlierFailures, { first: Math.max(RETRY_SLEEP, 0.1), max: MAX_WAIT_SECONDS });

/** Tells a recipient all that is due, and stops at the first failure. Returns the reason of that failure. */
export async function sendDue<To extends Recipient>(
  core: Core,
  recipient: To,
  signal: AbortSignal,
): Promise<string | undefined> {
  const transport: Transport<To> = TRANSPORTS[recipient];
  const nextBatch = (): Announcement<To>[] =>
    signal.aborted ? [] : core.items.announcements.due(recipient, core.clock(), transport.batch);
  if (nextBatch().length === 0) return undefined;
  // The service and each `autodl get` send, and only one may at a time.
  const lock = tryLock(`${core.config.DB_PATH}-${recipient}.lock`);
  if (!lock) return undefined;
  try {
    for (let batch = nextBatch(); batch.length > 0; batch = nextBatch()) {
      const payloads = batch.map(({ payload }) => payload);
      const reason = await transport.send(core, payloads, signal).then(() => undefined, messageOf);
      if (reason === undefined) recordSuccess(core, recipient, batch);
      else if (!signal.aborted) {
        recordFailure(core, recipient, batch, reason);
        return reason;
      }
    }
    return undefined;
  } finally {
    lock.release();
  }
}

const failingSubject = (recipient: Recipient): string => `failing ${recipient}`;

function recordSuccess({ db, items, notices }: Core, recipient: Recipient, batch: Announcement<Recipient>[]): void {
  db.transaction(() => {
    for (const { id } of batch) items.announcements.remove(id);
    if (items.announcements.count(recipient) > 0) return;
    notices.resolve(failingSubject(recipient));
    notices.resolve(droppedSubject(recipient));
  });
}

function recordFailure(core: Core, recipient: Recipient, batch: Announcement<Recipient>[], reason: string): void {
  const { announcements } = core.items;
  const now = core.clock();
  const event = { type: 'announcement-failing', recipient: RECIPIENTS[recipient].name, reason } as const;
  core.db.transaction(() => {
    for (const { id, addedAt, failures } of batch) {
      const hasHadItsTries = failures + 1 >= MIN_TRIES;
      if (hasHadItsTries && Math.abs(now - addedAt) >= TRANSPORTS[recipient].retrySeconds) {
        announcements.remove(id);
        reportDropped(core, recipient, reason);
        continue;
      }
      announcements.postpone(id, now, waitAfter(failures, core.config));
      if (hasHadItsTries) core.notices.addOnce(failingSubject(recipient), event);
    }
  });
}

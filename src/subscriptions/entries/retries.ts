import { type FailureClass, isPermanent } from '../../attempt/failure-classes.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { SeenEntry } from './entry.ts';

const RETRY_FOR_SECONDS = 30 * DAY;
const MAX_WAIT_SECONDS = 3 * DAY;
// So that one jump of the clock, or a month with the service off, does not end the retries.
const MIN_RETRIES = 3;

// These end a task at once, but a members' video may be opened to everybody, and a missing program installed.
const PASSING: FailureClass[] = ['auth_required', 'missing_tool'];

/** Whether later checks will try a failed entry again. */
export function willBeRetried(entry: SeenEntry): boolean {
  const failingFor = (entry.failedAt ?? 0) - (entry.firstFailedAt ?? 0);
  const isGivenUp = failingFor >= RETRY_FOR_SECONDS && entry.retries >= MIN_RETRIES;
  return entry.isListed && mayPass(entry) && !isGivenUp;
}

/** The first check after a failure tries again, then the second after that, then the fourth, and so on. */
export function isRetryDue({ retries, checksSinceFailure, failedAt }: SeenEntry, now: number): boolean {
  const checksToWait = backoffSeconds(retries, { first: 1, max: Infinity });
  return checksSinceFailure >= checksToWait || now - (failedAt ?? 0) >= MAX_WAIT_SECONDS;
}

function mayPass({ errorClass, isFeedItem }: SeenEntry): boolean {
  if (errorClass === null || PASSING.includes(errorClass)) return true;
  // A feed often names an episode before its file has been uploaded.
  if (errorClass === 'unavailable') return isFeedItem;
  return !isPermanent({ class: errorClass });
}

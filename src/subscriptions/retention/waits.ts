import type { Core } from '../../core.ts';
import { forgetJump, recordClock, steadyTimeOf } from '../../library/steady-clock.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { LimitWait } from '../subscription.ts';
import { hasLimit } from './limits.ts';

// A limit acts unasked only in the ordinary case. After anything else it waits for an admin's yes.

const WAIT_SECONDS = 3 * DAY;

/** The subject of the notice that deletions wait. */
export const waitingSubject = (cause: LimitWait['cause']): string => `retention waits ${cause}`;

type Waiting = Pick<Core, 'db' | 'clock' | 'state' | 'subscriptions'>;

/** Returns the time. If the clock has jumped since it was last read, every limit waits. Waits that are over end. */
export function checkedTime(core: Waiting): number {
  const reading = recordClock(core);
  if (reading.hasJumped) makeAllWait(core, 'clock');
  core.subscriptions.limits.endWaitsBy(steadyTimeOf(reading));
  return reading.readAt;
}

/** Returns how many subscriptions have a limit. */
export function makeAllWait(core: Waiting, cause: 'clock' | 'restore'): number {
  return core.db.transaction(() => {
    const reading = recordClock(core);
    const until = steadyTimeOf(reading) + WAIT_SECONDS;
    const limited = core.subscriptions.all().filter(({ choices }) => hasLimit(choices));
    for (const { id } of limited) core.subscriptions.limits.beginWait(id, { cause, until });
    forgetJump(core, reading);
    return limited.length;
  });
}

import { backoffSeconds } from '../../utils/time/backoff.ts';
import { NEVER, secondsSetBack, shiftBack } from '../../utils/time/clock-shift.ts';

// When a site is held, and for how long. Pure functions of its state and the time.

export type HoldKind = 'rate_limited' | 'bot_check' | 'network' | 'account' | 'proxy' | 'stopped';

/**
 * | State    | It shows by                       | Attempts               | It ends                            |
 * | -------- | --------------------------------- | ---------------------- | ---------------------------------- |
 * | held     | `holdUntil` is in the future      | none                   | at `holdUntil`, or by an admin     |
 * | probing  | `level` is above 0, and no hold   | one at a time          | with an answer, or the next hold   |
 * | in doubt | only `lastRefusedLink` is set     | as SITE_LIMITS allows  | with an answer, or a hold          |
 * | well     | none of these                     | as SITE_LIMITS allows  | with a refusal, or an outage       |
 *
 * `answeredAt` is when it last became well. The three other times of the past change no state: `refusals.ts` compares
 * them with a link's own refusals, to tell whether the link or the site is at fault.
 */
export interface SiteState {
  name: string;
  holdKind: HoldKind | null;
  holdUntil: number;
  /** Counts the holds since the site last answered. Each level doubles a hold. */
  level: number;
  /** The tasks that have met a network failure since the site last answered. */
  failing: number[];
  /** The links that it has refused since then, but for those that are known to be at fault themselves. */
  refusedLinks: string[];
  /** The last link that it has refused since then, at fault or not. */
  lastRefusedLink: string | null;
  answeredAt: number;
  /** When the latest attempt that it answered began. */
  servedAt: number;
  /** When it last answered for a link that it had refused before. */
  recoveredAt: number;
  /** When it last refused a new link straight after another link, as a site does that limits everybody. */
  limitedAt: number;
  nextStart: number;
  updatedAt: number;
}

/** The name under which a hold on every site is kept. */
export const ALL_SITES = '*';

/** The longest wait after a refusal, as a multiple of the first: an hour, with the default settings. */
export const MAX_HOLD_FACTOR = 180;

const OUTAGE_TASKS = 5;
// With the default wait, holds up to this level add up to more than a quarter of an hour.
const FREE_LEVELS = 8;
const TIMES = ['holdUntil', 'answeredAt', 'servedAt', 'recoveredAt', 'limitedAt', 'nextStart', 'updatedAt'] as const;

export const defaultSiteState = (name: string): SiteState => ({
  name,
  holdKind: null,
  holdUntil: 0,
  level: 0,
  failing: [],
  refusedLinks: [],
  lastRefusedLink: null,
  answeredAt: 0,
  servedAt: 0,
  recoveredAt: 0,
  limitedAt: 0,
  nextStart: 0,
  updatedAt: 0,
});

/** After a hold, attempts start one at a time. Network holds stop doing so past FREE_LEVELS. */
export const startsOneAtATime = ({ level, holdKind }: SiteState): boolean =>
  level > 0 && (holdKind !== 'network' || level <= FREE_LEVELS + 1);

/** Whether the site has not answered since it was held, or since it refused a link. */
export const isInDoubt = ({ level, lastRefusedLink }: SiteState): boolean => level > 0 || lastRefusedLink !== null;

export const holdUntil = (site: SiteState, kind: HoldKind, until = NEVER): SiteState =>
  site.holdUntil >= until || (site.holdKind === 'stopped' && site.holdUntil >= NEVER)
    ? site
    : { ...site, holdKind: kind, holdUntil: until };

/** An answer that arrives during a hold does not end it, since its attempt began before. */
export function afterAnswer(
  site: SiteState,
  attempt: { startedAt: number; wasRefused: boolean },
  now: number,
): SiteState {
  const served = {
    ...site,
    servedAt: Math.max(site.servedAt, attempt.startedAt),
    recoveredAt: attempt.wasRefused ? now : site.recoveredAt,
  };
  if (site.holdUntil > now) return served;
  return { ...served, holdKind: null, level: 0, failing: [], refusedLinks: [], lastRefusedLink: null, answeredAt: now };
}

/**
 * Failures of several tasks in a row are an outage, and cost those tasks nothing for a while.
 * A task that failed before the site last answered well fails for a reason of its own.
 */
export function afterNetworkFailure(
  site: SiteState,
  task: { id: number; firstFailureAt?: number },
  now: number,
  firstWait: number,
): { site: SiteState; free: boolean } {
  if ((task.firstFailureAt ?? now) < site.answeredAt && site.failing.length < OUTAGE_TASKS)
    return { site, free: false };
  const failing = [...new Set([...site.failing, task.id])].slice(0, OUTAGE_TASKS);
  if (failing.length < OUTAGE_TASKS) return { site: { ...site, failing }, free: false };
  return { site: holdForOutage({ ...site, failing }, now, firstWait), free: site.level <= FREE_LEVELS };
}

/** If the clock has been set back since the state was written, its waits begin now and are as long as they were. */
export function onCurrentClock(site: SiteState, now: number): SiteState {
  const seconds = secondsSetBack(site.updatedAt, now);
  if (seconds === 0) return site;
  const shifted = { ...site };
  for (const time of TIMES) shifted[time] = shiftBack(site[time], seconds);
  return shifted;
}

/** Each hold is twice as long as the one before. Attempts that were already running do not lengthen it. */
function holdForOutage(site: SiteState, now: number, firstWait: number): SiteState {
  if (site.holdUntil > now) return site;
  const seconds = backoffSeconds(site.level, { first: firstWait / 4, max: firstWait * 15 });
  return { ...site, holdKind: 'network', holdUntil: now + seconds, level: site.level + 1 };
}

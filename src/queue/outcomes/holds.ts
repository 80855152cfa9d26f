import { NEVER } from '../../pools/health.ts';
import { backoffSeconds } from '../../utils/backoff.ts';

// When a site is held, and for how long. Pure functions of its state and the time.

export type HoldKind = 'rate_limited' | 'bot_check' | 'network' | 'account' | 'proxy' | 'stopped';

export interface SiteState {
  name: string;
  holdKind: HoldKind | null;
  holdUntil: number;
  level: number;
  failing: number[];
  answeredAt: number;
  nextStart: number;
}

/** The name under which a hold on every site is kept. */
export const ALL_SITES = '*';

const OUTAGE_TASKS = 5;
// With the default wait, holds up to this level add up to more than a quarter of an hour.
const FREE_LEVELS = 8;

export const defaultSiteState = (name: string): SiteState => ({
  name,
  holdKind: null,
  holdUntil: 0,
  level: 0,
  failing: [],
  answeredAt: 0,
  nextStart: 0,
});

/** Each hold is twice as long as the one before. Attempts that were already running do not lengthen it. */
export function escalate(
  site: SiteState,
  kind: 'rate_limited' | 'bot_check' | 'network',
  now: number,
  firstWait: number,
): SiteState {
  if (site.holdUntil > now) return site;
  const seconds =
    kind === 'network'
      ? backoffSeconds(site.level, { first: firstWait / 4, max: firstWait * 15 })
      : backoffSeconds(site.level, { first: Math.max(firstWait, 1), max: Math.max(firstWait, 1) * 180 });
  return { ...site, holdKind: kind, holdUntil: now + seconds, level: site.level + 1 };
}

/** After a hold, attempts start one at a time. Network holds stop doing so past FREE_LEVELS. */
export const startsOneAtATime = ({ level, holdKind }: SiteState): boolean =>
  level > 0 && (holdKind !== 'network' || level <= FREE_LEVELS + 1);

export const holdUntil = (site: SiteState, kind: HoldKind, until = NEVER): SiteState =>
  site.holdUntil >= until || (site.holdKind === 'stopped' && site.holdUntil >= NEVER)
    ? site
    : { ...site, holdKind: kind, holdUntil: until };

/** An attempt that began before a running hold says nothing about the time after it. */
export const afterAnswer = (site: SiteState, now: number): SiteState =>
  site.holdUntil > now ? site : { ...site, holdKind: null, level: 0, failing: [], answeredAt: now };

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
  return { site: escalate({ ...site, failing }, 'network', now, firstWait), free: site.level <= FREE_LEVELS };
}

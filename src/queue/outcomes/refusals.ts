import { backoffSeconds } from '../../utils/time/backoff.ts';
import { holdUntil, MAX_HOLD_FACTOR, type SiteState } from './holds.ts';

// A refusal is a 429 or a bot check. These pure functions decide whether it is the link's fault or the site's.

/** What a task remembers about its site's refusals. */
export interface Refusals {
  count: number;
  /** If the site answers an attempt that began after this, it serves others while it refuses this link. */
  since: number;
  lastAt: number;
}

export interface RefusalVerdict {
  refusals: Refusals;
  blame: 'link' | 'site' | 'unknown';
}

export interface Refusal extends RefusalVerdict {
  kind: 'rate_limited' | 'bot_check';
  link: string;
}

/** Attempts that begin within this time of each other meet the site in the same state. */
const TOGETHER_SECONDS = 1;
/** Enough for a hold to reach MAX_HOLD_FACTOR. */
const KEPT_LINKS = 9;

export function judgeRefusal(
  site: SiteState,
  { refusals: before, startedAt }: { refusals: Refusals | undefined; startedAt: number },
  now: number,
): RefusalVerdict {
  if (!before) return { refusals: { count: 1, since: startedAt - TOGETHER_SECONDS, lastAt: now }, blame: 'unknown' };
  // Another refused link has worked since, so this site's refusals pass, and the earlier ones of this link say nothing.
  if (site.recoveredAt >= before.lastAt) return { refusals: { count: 1, since: now, lastAt: now }, blame: 'site' };
  const refusals = { count: before.count + 1, since: Math.min(before.since, now), lastAt: now };
  if (site.limitedAt > before.lastAt) return { refusals, blame: 'site' };
  return { refusals, blame: site.servedAt > refusals.since ? 'link' : 'unknown' };
}

/** A hold doubles once for each different link that is refused. Attempts that were already running do not lengthen it. */
export function afterRefusal(site: SiteState, refusal: Refusal, now: number, firstWait: number): SiteState {
  const { kind, link, blame, refusals } = refusal;
  const followsAnother = site.lastRefusedLink !== null && site.lastRefusedLink !== link;
  const first = Math.max(firstWait, 1);
  const others = site.refusedLinks.filter((other) => other !== link);
  if (blame === 'link') {
    const noted = { ...site, refusedLinks: others, lastRefusedLink: link };
    // The first wait keeps a run of such links from reaching the site all at once.
    return followsAnother ? holdUntil(noted, kind, now + first) : noted;
  }
  const noted = { ...site, refusedLinks: [...others, link].slice(-KEPT_LINKS), lastRefusedLink: link };
  const isNewLink = refusals.count === 1 && blame === 'unknown';
  if (isNewLink && followsAnother) noted.limitedAt = now;
  if (site.holdUntil > now) return noted;
  const level = Math.min(site.level + 1, noted.refusedLinks.length);
  const seconds = backoffSeconds(level - 1, { first, max: first * MAX_HOLD_FACTOR });
  return { ...noted, holdKind: kind, holdUntil: now + seconds, level };
}

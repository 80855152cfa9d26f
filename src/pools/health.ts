import { secondsSetBack, shiftBack } from '../utils/time/clock-shift.ts';

export { NEVER } from '../utils/time/clock-shift.ts';

// The health of one account or proxy, and how it changes. Everything here is a pure function of state and time.

export interface PoolSettings {
  ACCOUNT_ACTIVE_DURATION_MIN: number;
  ACCOUNT_COOLDOWN_DURATION_MIN: number;
  ACCOUNT_BAN_DURATION_MIN: number;
  ACCOUNT_MAX_FAILURES: number;
  GUEST_FALLBACK: boolean;
  ON_BANNABLE_FAILURE: 'stop_loop' | 'retry_with_new_account' | 'retry_and_ban_account_only' | 'retry_without_ban';
  PROXY_MAX_ACCOUNT_FAILURES: number;
  PROXY_FAILURE_WINDOW_MIN: number;
  PROXY_MAX_UNREACHABLE: number;
  PROXY_BAN_DURATION_MIN: number;
}

export type MemberKind = 'account' | 'proxy';

export interface Health {
  successes: number;
  failures: number;
  /** Failures in a row: those that point at an account, or those to reach a proxy. */
  streak: number;
  /** The links in that streak, so that each counts once. */
  streakLinks?: string[];
  /** The links that have met a bot check since its last success. */
  checkedLinks?: string[];
  /** For a proxy, when each account last failed through it, and for which link. */
  blamedBy: [account: string, at: number, link?: string][];
  bannedUntil?: number;
  banReason?: string;
  /** For an account, the first success of its current active period. */
  activeSince?: number;
  lastSuccess?: number;
  lastFailure?: number;
  lastProxy?: string;
  lastWorker?: string;
  updatedAt?: number;
}

export interface MemberState {
  state: 'active' | 'resting' | 'banned';
  /** When a rest or a ban ends. */
  until?: number;
}

/** One link may be at fault itself, so it takes this many to ban an account or a proxy, or to hold a site for long. */
export const DIFFERENT_LINKS = 2;

const KEPT_LINKS = 20;

export const INITIAL_HEALTH: Health = { successes: 0, failures: 0, streak: 0, blamedBy: [] };

/** `rests` is false for a proxy, and for a site's only account. */
export function memberStateOf(health: Health, now: number, settings: PoolSettings, rests: boolean): MemberState {
  if ((health.bannedUntil ?? 0) > now) return { state: 'banned', until: health.bannedUntil };
  const [from, until] = restOf(health, settings);
  return rests && now >= from && now < until ? { state: 'resting', until } : { state: 'active' };
}

export function afterSuccess(health: Health, now: number, settings: PoolSettings): Health {
  const activeSince = now >= restOf(health, settings)[1] ? now : health.activeSince;
  return { ...withoutStreak(health), successes: health.successes + 1, lastSuccess: now, activeSince };
}

/** The site has turned the account's login down. */
export function afterLoginFailure(health: Health, now: number, settings: PoolSettings, link: string): Health {
  const next = extendStreak(countFailure(health, now), link);
  const isAtFault = next.streak >= Math.max(settings.ACCOUNT_MAX_FAILURES, DIFFERENT_LINKS);
  return isAtFault ? banAccount(next, now, settings, `${next.streak} failures in a row`) : next;
}

/** A link's first bot check. Its later ones count against no account, since they point at the link. */
export function afterBotCheck(health: Health, now: number, settings: PoolSettings, link: string): Health {
  const checkedLinks = withLink(health.checkedLinks, link);
  const next = { ...countFailure(health, now), checkedLinks };
  return checkedLinks.length >= DIFFERENT_LINKS ? banAccount(next, now, settings, 'a bot check') : next;
}

/** The account is blamed first; the proxy only when several accounts fail through it, each for another link. */
export function afterFailureThroughProxy(
  health: Health,
  now: number,
  settings: PoolSettings,
  { account, link }: { account: string; link: string },
): Health {
  const windowStart = now - settings.PROXY_FAILURE_WINDOW_MIN * 60;
  const others = health.blamedBy.filter(
    ([otherAccount, at, otherLink]) => otherAccount !== account && otherLink !== link && at > windowStart,
  );
  const next: Health = { ...countFailure(health, now), streak: 0, blamedBy: [...others, [account, now, link]] };
  if (next.blamedBy.length < Math.max(settings.PROXY_MAX_ACCOUNT_FAILURES, DIFFERENT_LINKS)) return next;
  return banProxy(next, now, settings, `${next.blamedBy.length} accounts failed through it`);
}

/** A link has met a repeated bot check through this proxy, and has then worked through another. */
export function afterBotCheckOfProxy(health: Health, now: number, settings: PoolSettings, link: string): Health {
  const checkedLinks = withLink(health.checkedLinks, link);
  const next = { ...health, checkedLinks };
  return checkedLinks.length >= DIFFERENT_LINKS ? banProxy(next, now, settings, 'repeated bot checks') : next;
}

/** No link can cause this, so each failure counts. */
export function afterUnreachable(health: Health, now: number, settings: PoolSettings): Health {
  const next = { ...countFailure(health, now), streak: health.streak + 1 };
  return next.streak < settings.PROXY_MAX_UNREACHABLE ? next : banProxy(next, now, settings, 'it cannot be reached');
}

/** The proxy would not connect to the link's host. */
export function afterRefusedConnection(health: Health, now: number, settings: PoolSettings, link: string): Health {
  const next = extendStreak(countFailure(health, now), link);
  const isAtFault = next.streak >= Math.max(settings.PROXY_MAX_UNREACHABLE, DIFFERENT_LINKS);
  return isAtFault ? banProxy(next, now, settings, 'it refuses to connect') : next;
}

export const banAccount = (health: Health, now: number, settings: PoolSettings, reason: string): Health =>
  automaticBan(health, now, settings, settings.ACCOUNT_BAN_DURATION_MIN, reason);

/** The history is cleared at once, so a ban that ends by itself leaves none either. */
export const banned = (health: Health, until: number, banReason: string): Health => ({
  ...unbanned(health),
  bannedUntil: until,
  banReason,
});

export const unbanned = (health: Health): Health => ({
  ...withoutStreak(health),
  blamedBy: [],
  bannedUntil: undefined,
  banReason: undefined,
  activeSince: undefined,
});

export const countFailure = (health: Health, now: number): Health => ({
  ...health,
  failures: health.failures + 1,
  lastFailure: now,
});

/** If the clock has been set back since it was written, a ban or a rest keeps the length that it then had left. */
export function healthOnCurrentClock(health: Health, now: number): Health {
  const writtenAt = health.updatedAt ?? Math.max(health.lastSuccess ?? 0, health.lastFailure ?? 0);
  const seconds = secondsSetBack(writtenAt, now);
  if (seconds === 0) return health;
  const shifted: Health = { ...health, blamedBy: [] };
  for (const name of ['bannedUntil', 'activeSince', 'lastSuccess', 'lastFailure', 'updatedAt'] as const) {
    const time = health[name];
    if (time !== undefined) shifted[name] = shiftBack(time, seconds);
  }
  return shifted;
}

const withoutStreak = (health: Health): Health => ({
  ...health,
  streak: 0,
  streakLinks: undefined,
  checkedLinks: undefined,
});

const extendStreak = (health: Health, link: string): Health =>
  health.streakLinks?.includes(link)
    ? health
    : { ...health, streak: health.streak + 1, streakLinks: withLink(health.streakLinks, link) };

const withLink = (links: string[] | undefined, link: string): string[] =>
  [...new Set([...(links ?? []), link])].slice(-KEPT_LINKS);

const banProxy = (health: Health, now: number, settings: PoolSettings, reason: string): Health =>
  automaticBan(health, now, settings, settings.PROXY_BAN_DURATION_MIN, reason);

function automaticBan(health: Health, now: number, settings: PoolSettings, minutes: number, reason: string): Health {
  const until = now + minutes * 60;
  if (settings.ON_BANNABLE_FAILURE === 'retry_without_ban' || (health.bannedUntil ?? 0) > until) return health;
  return banned(health, until, reason);
}

function restOf({ activeSince = -Infinity }: Health, settings: PoolSettings): [from: number, until: number] {
  const from = activeSince + settings.ACCOUNT_ACTIVE_DURATION_MIN * 60;
  return [from, from + settings.ACCOUNT_COOLDOWN_DURATION_MIN * 60];
}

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
  /** For a proxy, when each account last failed through it. */
  blamedBy: [account: string, at: number][];
  bannedUntil?: number;
  banReason?: string;
  /** For an account, the first success of its current active period. */
  activeSince?: number;
  lastSuccess?: number;
  lastFailure?: number;
  lastProxy?: string;
  lastWorker?: string;
}

export interface MemberState {
  state: 'active' | 'resting' | 'banned';
  /** When a rest or a ban ends. */
  until?: number;
}

/** Stands for "until an admin lifts it". */
export const NEVER = 1e15;

export const INITIAL_HEALTH: Health = { successes: 0, failures: 0, streak: 0, blamedBy: [] };

/** `rests` is false for a proxy, and for a site's only account. */
export function memberStateOf(health: Health, now: number, settings: PoolSettings, rests: boolean): MemberState {
  if ((health.bannedUntil ?? 0) > now) return { state: 'banned', until: health.bannedUntil };
  const [from, until] = restOf(health, settings);
  return rests && now >= from && now < until ? { state: 'resting', until } : { state: 'active' };
}

export function afterSuccess(health: Health, now: number, settings: PoolSettings): Health {
  const activeSince = now >= restOf(health, settings)[1] ? now : health.activeSince;
  return { ...health, successes: health.successes + 1, streak: 0, lastSuccess: now, activeSince };
}

export function afterAccountFailure(health: Health, now: number, settings: PoolSettings, botCheck: boolean): Health {
  const next = countFailure(health, now);
  if (!botCheck && next.streak < settings.ACCOUNT_MAX_FAILURES) return next;
  return automaticBan(
    next,
    now,
    settings,
    settings.ACCOUNT_BAN_DURATION_MIN,
    botCheck ? 'a bot check' : `${next.streak} failures in a row`,
  );
}

/** The account is blamed first; the proxy only when several accounts fail through it. */
export function afterFailureThroughProxy(health: Health, now: number, settings: PoolSettings, account: string): Health {
  const recent = health.blamedBy.filter(
    ([name, at]) => name !== account && at > now - settings.PROXY_FAILURE_WINDOW_MIN * 60,
  );
  const next: Health = { ...countFailure(health, now), streak: 0, blamedBy: [...recent, [account, now]] };
  if (next.blamedBy.length < settings.PROXY_MAX_ACCOUNT_FAILURES) return next;
  return banProxy(next, now, settings, `${next.blamedBy.length} accounts failed through it`);
}

export function afterUnreachable(health: Health, now: number, settings: PoolSettings): Health {
  const next = countFailure(health, now);
  return next.streak < settings.PROXY_MAX_UNREACHABLE ? next : banProxy(next, now, settings, 'it cannot be reached');
}

export const banProxy = (health: Health, now: number, settings: PoolSettings, reason: string): Health =>
  automaticBan(health, now, settings, settings.PROXY_BAN_DURATION_MIN, reason);

/** The history is cleared at once, so a ban that ends by itself leaves none either. */
export const banned = (health: Health, until: number, banReason: string): Health => ({
  ...unbanned(health),
  bannedUntil: until,
  banReason,
});

export const unbanned = (health: Health): Health => ({
  ...health,
  streak: 0,
  blamedBy: [],
  bannedUntil: undefined,
  banReason: undefined,
  activeSince: undefined,
});

const countFailure = (health: Health, now: number): Health => ({
  ...health,
  failures: health.failures + 1,
  streak: health.streak + 1,
  lastFailure: now,
});

function automaticBan(health: Health, now: number, settings: PoolSettings, minutes: number, reason: string): Health {
  const until = now + minutes * 60;
  if (settings.ON_BANNABLE_FAILURE === 'retry_without_ban' || (health.bannedUntil ?? 0) > until) return health;
  return banned(health, until, reason);
}

function restOf({ activeSince = -Infinity }: Health, settings: PoolSettings): [from: number, until: number] {
  const from = activeSince + settings.ACCOUNT_ACTIVE_DURATION_MIN * 60;
  return [from, from + settings.ACCOUNT_COOLDOWN_DURATION_MIN * 60];
}

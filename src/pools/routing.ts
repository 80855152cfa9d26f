import type { Route, WorkerCredentials } from '../attempt/route.ts';
import { type Health, memberStateOf, NEVER, type PoolSettings } from './health.ts';

// Which account and proxy an attempt gets, and what waits when there is none. Pure, like health.ts.

/** What the pools remember about one task. */
export interface RouteRetryState {
  botChecks?: number;
  /** Accounts that the site would not let in for this video. */
  refused?: string[];
  /** The account that met the last bot check. */
  avoid?: string;
  /** The proxy through which it was last refused, or which it could not reach. */
  avoidProxy?: string;
  needsAccount?: boolean;
}

export interface PoolView {
  now: number;
  settings: PoolSettings;
  /** Of every worker. */
  workers: WorkerCredentials[];
  account(name: string): Health;
  proxy(name: string): Health;
}

export interface Choice {
  /** The account of this worker's last success on the site. */
  kept?: string;
  lastProxy?: string;
  random: number;
}

export const isFor = (site: string) => (account: WorkerCredentials['accounts'][number]) =>
  account.sites.includes(site) || account.expired.includes(site);

export function chooseRoute(
  credentials: WorkerCredentials,
  site: string,
  retryState: RouteRetryState,
  view: PoolView,
  choice: Choice,
): Route | null {
  const inTurn = nextProxy(credentials.proxies, choice.lastProxy, view);
  const proxy = inTurn === retryState.avoidProxy ? nextProxy(credentials.proxies, inTurn, view) : inTurn;
  if (credentials.proxies.length > 0 && !proxy) return null;
  const active = returnTimes(credentials, site, retryState, view)
    .filter(({ at }) => at === undefined)
    .map(({ name }) => name);
  const others = active.filter((name) => name !== retryState.avoid);
  // With no other account, a try signed out shows whether the account or the link is at fault.
  const { GUEST_FALLBACK, ON_BANNABLE_FAILURE } = view.settings;
  const mayTryAsGuest = GUEST_FALLBACK && ON_BANNABLE_FAILURE !== 'retry_without_ban' && !retryState.needsAccount;
  const candidates = others.length > 0 || mayTryAsGuest ? others : active;
  const account =
    candidates.find((name) => name === choice.kept) ?? candidates[Math.floor(choice.random * candidates.length)];
  if (account) return { account, proxy };
  if (retryState.needsAccount && hasUntried(site, retryState, view)) return null;
  if (!credentials.accounts.some(isFor(site))) return { proxy };
  return view.settings.GUEST_FALLBACK ? { guest: true, proxy } : null;
}

export function nextProxy(proxies: string[], last: string | undefined, view: PoolView): string | undefined {
  const start = proxies.indexOf(last ?? '') + 1;
  return [...proxies.slice(start), ...proxies.slice(0, start)].find((name) => proxyReturn(name, view) === undefined);
}

/** What has to wait, and for what. */
export interface RouteWait {
  scope: 'task' | 'site' | 'all';
  until: number;
}

/** Undefined when some worker could run the task now. */
export function waitFor(site: string, retryState: RouteRetryState, view: PoolView): RouteWait | undefined {
  const { workers } = view;
  if (
    workers.length === 0 ||
    workers.some((credentials) => chooseRoute(credentials, site, retryState, view, { random: 0 }))
  )
    return undefined;
  const blocked = workers.filter(({ proxies }) => proxies.length > 0 && !nextProxy(proxies, undefined, view));
  const proxyBack = Math.min(
    NEVER,
    ...blocked.flatMap(({ proxies }) => proxies.map((name) => proxyReturn(name, view) ?? NEVER)),
  );
  if (blocked.length === workers.length) return { scope: 'all', until: proxyBack };
  return {
    scope: retryState.needsAccount ? 'task' : 'site',
    until: Math.min(proxyBack, accountReturn(site, retryState, view)),
  };
}

/** When the first of the site's accounts is back; now when one is active. */
export const accountReturn = (site: string, retryState: RouteRetryState, view: PoolView): number =>
  Math.min(
    NEVER,
    ...view.workers.flatMap((credentials) =>
      returnTimes(credentials, site, retryState, view).map(({ at }) => at ?? view.now),
    ),
  );

export const hasUntried = (site: string, { refused }: RouteRetryState, view: PoolView): boolean =>
  view.workers.some(({ accounts }) => accounts.filter(isFor(site)).some(({ name }) => !refused?.includes(name)));

const proxyReturn = (name: string, view: PoolView): number | undefined =>
  memberStateOf(view.proxy(name), view.now, view.settings, false).until;

/** The accounts that could serve the task, each with the end of its rest or ban. */
function returnTimes(
  credentials: WorkerCredentials,
  site: string,
  { refused }: RouteRetryState,
  view: PoolView,
): { name: string; at: number | undefined }[] {
  const serving = credentials.accounts.filter(({ sites }) => sites.includes(site));
  return serving
    .filter(({ name }) => !refused?.includes(name))
    .map(({ name }) => ({
      name,
      at: memberStateOf(view.account(name), view.now, view.settings, serving.length > 1).until,
    }));
}

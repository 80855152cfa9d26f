import type { Route, RouteChoice, WorkerCredentials } from '../attempt/route.ts';
import { type Health, memberStateOf, NEVER, type PoolSettings } from './health.ts';

// Which account and proxy an attempt gets, and what waits when there is none. Pure, like health.ts.

/** What the pools remember about one task. */
export interface RouteRetryState extends RouteChoice {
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
  /** False for a route that has used its hourly budget. */
  hasBudget?(route: Route): boolean;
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
  const usable = usableRoutes(credentials, site, retryState, view, choice.lastProxy);
  const routes = usable.filter(choice.hasBudget ?? (() => true));
  if (!routes[0]?.account) return routes[0] ?? null;
  return (
    routes.find(({ account }) => account === choice.kept) ?? routes[Math.floor(choice.random * routes.length)] ?? null
  );
}

/** A route for each account that may serve, or else a signed-out one for each proxy, the next in turn first. */
export function usableRoutes(
  credentials: WorkerCredentials,
  site: string,
  retryState: RouteRetryState,
  view: PoolView,
  lastProxy?: string,
): Route[] {
  const inTurn = proxiesInTurn(credentials.proxies, lastProxy, view);
  if (credentials.proxies.length > 0 && inTurn.length === 0) return [];
  const others = inTurn.filter((proxy) => proxy !== retryState.avoidProxy);
  const proxies = others.length > 0 ? others : [inTurn[0]];
  const accounts = retryState.signedOut ? [] : usableAccounts(credentials, site, retryState, view);
  if (accounts.length > 0) return accounts.map((account) => ({ account, proxy: proxies[0] }));
  const waitsForAccount = !!retryState.account || (!!retryState.needsAccount && hasUntried(site, retryState, view));
  if (waitsForAccount && !retryState.signedOut) return [];
  if (!credentials.accounts.some(isFor(site))) return proxies.map((proxy) => ({ proxy }));
  const mayGoAsGuest = view.settings.GUEST_FALLBACK || retryState.signedOut;
  return mayGoAsGuest ? proxies.map((proxy) => ({ guest: true, proxy })) : [];
}

function usableAccounts(
  credentials: WorkerCredentials,
  site: string,
  retryState: RouteRetryState,
  view: PoolView,
): string[] {
  const active = returnTimes(credentials, site, retryState, view)
    .filter(({ at }) => at === undefined)
    .map(({ name }) => name);
  const others = active.filter((name) => name !== retryState.avoid);
  // With no other account, a try signed out shows whether the account or the link is at fault.
  const { GUEST_FALLBACK, ON_BANNABLE_FAILURE } = view.settings;
  const needsAccount = retryState.needsAccount || !!retryState.account;
  const mayTryAsGuest = GUEST_FALLBACK && ON_BANNABLE_FAILURE !== 'retry_without_ban' && !needsAccount;
  return others.length > 0 || mayTryAsGuest ? others : active;
}

export const nextProxy = (proxies: string[], last: string | undefined, view: PoolView): string | undefined =>
  proxiesInTurn(proxies, last, view)[0];

/** Those that are not banned, starting after `last`. */
function proxiesInTurn(proxies: string[], last: string | undefined, view: PoolView): string[] {
  const start = proxies.indexOf(last ?? '') + 1;
  return [...proxies.slice(start), ...proxies.slice(0, start)].filter((name) => proxyReturn(name, view) === undefined);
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
    workers.some((credentials) => usableRoutes(credentials, site, retryState, view).length > 0)
  )
    return undefined;
  const blocked = workers.filter(({ proxies }) => proxies.length > 0 && !nextProxy(proxies, undefined, view));
  const proxyBack = Math.min(
    NEVER,
    ...blocked.flatMap(({ proxies }) => proxies.map((name) => proxyReturn(name, view) ?? NEVER)),
  );
  if (blocked.length === workers.length) return { scope: 'all', until: proxyBack };
  return {
    scope: retryState.needsAccount || retryState.account ? 'task' : 'site',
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

export const hasUntried = (site: string, { refused, account }: RouteRetryState, view: PoolView): boolean =>
  (account ? [account] : accountsFor(site, view)).some((name) => !refused?.includes(name));

/** The names of the site's accounts on every worker, whatever their state. */
export const accountsFor = (site: string, { workers }: PoolView): string[] => [
  ...new Set(workers.flatMap(({ accounts }) => accounts.filter(isFor(site)).map(({ name }) => name))),
];

export const hasAccount = (wanted: string, { workers }: PoolView): boolean =>
  workers.some(({ accounts }) => accounts.some(({ name }) => name === wanted));

const proxyReturn = (name: string, view: PoolView): number | undefined =>
  memberStateOf(view.proxy(name), view.now, view.settings, false).until;

/**
 * The accounts that could serve the task, each with the end of its rest or ban. One that was chosen by name takes no
 * rest, and needs no cookies for the link's own site, which may be a shortener.
 */
function returnTimes(
  credentials: WorkerCredentials,
  site: string,
  { refused, account }: RouteRetryState,
  view: PoolView,
): { name: string; at: number | undefined }[] {
  const serving = credentials.accounts.filter(({ name, sites, expired }) =>
    account ? name === account && !expired.includes(site) : sites.includes(site),
  );
  return serving
    .filter(({ name }) => !refused?.includes(name))
    .map(({ name }) => ({
      name,
      at: memberStateOf(view.account(name), view.now, view.settings, serving.length > 1).until,
    }));
}

import type { Failure } from '../attempt/outcome.ts';
import type { Route, WorkerCredentials } from '../attempt/route.ts';
import { type Health, memberStateOf, NEVER, type PoolSettings } from './health.ts';

// Which account and proxy an attempt gets, and what a failure means for its task. Pure, like health.ts.

/** What the pools remember about one task. */
export interface RouteRetryState {
  botChecks?: number;
  /** Accounts that the site would not let in for this video. */
  refused?: string[];
  /** The account that met the last bot check. */
  avoid?: string;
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
  const proxy = nextProxy(credentials.proxies, choice.lastProxy, view);
  if (credentials.proxies.length > 0 && !proxy) return null;
  const active = returnTimes(credentials, site, retryState, view)
    .filter(({ at }) => at === undefined)
    .map(({ name }) => name);
  const others = active.filter((name) => name !== retryState.avoid);
  const candidates = others.length > 0 ? others : active;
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

/** What the pools make of a failure. Without one, the task's ordinary retry rules apply. */
export interface RouteDecision {
  /** `again` spends no attempt, and waits by itself when there is no route. */
  task: 'again' | 'backoff' | 'fail';
  retryState: RouteRetryState;
  hold?: 'stopped' | 'bot_check' | 'account';
  banProxy?: boolean;
}

export function decideForRoute(
  failure: Failure,
  route: Route,
  site: string,
  retryState: RouteRetryState,
  view: PoolView,
): RouteDecision | undefined {
  if (failure.class === 'proxy' && route.proxy) return { task: 'again', retryState };
  if (failure.class === 'bot_check' && (route.account || route.guest || route.proxy))
    return decideForBotCheck(route, site, retryState, view);
  if (failure.class !== 'auth_required' || (route.account && !failure.blamesAccount)) return undefined;
  const next = {
    ...retryState,
    needsAccount: true,
    refused: [...(retryState.refused ?? []), ...(route.account ? [route.account] : [])],
  };
  return hasUntried(site, next, view) ? { task: 'again', retryState: next } : undefined;
}

function decideForBotCheck(route: Route, site: string, before: RouteRetryState, view: PoolView): RouteDecision {
  if (route.guest) {
    const someoneHasOne = accountReturn(site, before, view) <= view.now;
    return someoneHasOne
      ? { task: 'again', retryState: { ...before, needsAccount: true } }
      : { task: 'again', retryState: before, hold: 'account' };
  }
  const policy = view.settings.ON_BANNABLE_FAILURE;
  const retryState = { ...before, botChecks: (before.botChecks ?? 0) + 1, avoid: route.account };
  if (policy === 'stop_loop') return { task: 'fail', retryState, hold: 'stopped' };
  if (retryState.botChecks === 1) return { task: 'again', retryState };
  if (policy === 'retry_without_ban') return { task: 'backoff', retryState };
  return { task: 'fail', retryState, hold: 'bot_check', banProxy: policy === 'retry_with_new_account' };
}

const hasUntried = (site: string, { refused }: RouteRetryState, view: PoolView): boolean =>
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

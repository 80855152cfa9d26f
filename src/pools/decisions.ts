import type { Failure } from '../attempt/outcome.ts';
import type { Route } from '../attempt/route.ts';
import { NEVER } from '../utils/time/clock-shift.ts';
import { accountReturn, hasUntried, type PoolView, type RouteRetryState } from './routing.ts';

// What a failure through an account or a proxy means for its task. Pure, like health.ts.

/** What the pools make of a failure. Without one, the task's ordinary retry rules apply. */
export interface RouteDecision {
  /** `again` spends no attempt, and waits by itself when there is no route. `wait` is the rule for a refused link. */
  task: 'again' | 'wait' | 'fail';
  retryState: RouteRetryState;
  /** The site has refused the link. Any hold but the `short` one needs refusals of different links. */
  hold?: 'short' | 'account' | 'stopped';
}

export function decideForRoute(
  failure: Failure,
  route: Route,
  site: string,
  retryState: RouteRetryState,
  view: PoolView,
): RouteDecision | undefined {
  const isPooled = !!(route.account || route.guest || route.proxy);
  const otherProxy = { ...retryState, avoidProxy: route.proxy };
  if (failure.class === 'proxy' && route.proxy && !isRefusedByProxy(failure))
    return { task: 'again', retryState: otherProxy };
  if (failure.class === 'rate_limited' && route.proxy) return { task: 'wait', retryState: otherProxy, hold: 'short' };
  if (failure.class === 'bot_check' && isPooled) return decideForBotCheck(route, site, retryState, view);
  if (failure.class !== 'auth_required' || (route.account && !failure.blamesAccount)) return undefined;
  const next = {
    ...retryState,
    needsAccount: true,
    refused: [...(retryState.refused ?? []), ...(route.account ? [route.account] : [])],
  };
  return hasUntried(site, next, view) ? { task: 'again', retryState: next } : undefined;
}

/** The proxy was reached and accepted its password, but would not connect to this link's host. */
export const isRefusedByProxy = ({ message }: Failure): boolean => /tunnel connection failed: (?!407)/i.test(message);

function decideForBotCheck(route: Route, site: string, before: RouteRetryState, view: PoolView): RouteDecision {
  // A guest that was chosen for want of an account, and not to test one, says nothing about the link.
  if (route.guest && !before.avoid) {
    const returnsAt = accountReturn(site, before, view);
    const retryState = { ...before, needsAccount: true };
    if (returnsAt > view.now && returnsAt < NEVER) return { task: 'again', retryState, hold: 'account' };
    if (returnsAt <= view.now) return { task: 'again', retryState };
  }
  const botChecks = (before.botChecks ?? 0) + 1;
  // Every second try changes the proxy alone, so that a good account and a good proxy meet in the end.
  const keepsAccount = botChecks % 2 === 0 && view.workers.some(({ proxies }) => proxies.length > 1);
  const avoid = keepsAccount ? before.avoid : route.account;
  // The account is blamed first.
  const avoidProxy = botChecks === 1 && route.account ? undefined : route.proxy;
  const retryState = { ...before, botChecks, avoid, avoidProxy };
  if (view.settings.ON_BANNABLE_FAILURE === 'stop_loop') return { task: 'fail', retryState, hold: 'stopped' };
  return botChecks === 1 ? { task: 'again', retryState } : { task: 'wait', retryState, hold: 'short' };
}

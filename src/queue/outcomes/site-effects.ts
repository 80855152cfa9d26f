import type { SiteEffect } from '../../attempt/failure-classes.ts';
import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import type { RouteDecision } from '../../pools/routing.ts';
import { accountReturn } from '../../pools/routing.ts';
import type { Task } from '../tasks/task.ts';
import { afterAnswer, afterNetworkFailure, defaultSiteState, escalate, holdUntil } from './holds.ts';

const ANSWERS: Outcome['kind'][] = ['files', 'entries', 'formats', 'duplicate', 'skipped'];

export interface HealthVerdict {
  /** What the pools make of the failure, when it concerns an account or a proxy. */
  decision?: RouteDecision;
  /** The failure was the site's outage, and costs the task no attempt. */
  isOutage?: boolean;
}

/** Records what an attempt, or a lookup, tells about its site, account and proxy. */
export function recordHealth(
  core: Core,
  task: Pick<Task, 'id' | 'site' | 'retryState'>,
  outcome: Outcome,
): HealthVerdict {
  const { sites, config } = core;
  const now = core.clock();
  const decision = core.pools.recordOutcome(outcome, task.site, task.retryState);
  switch (decision?.hold ?? siteEffectOf(outcome, decision)) {
    case 'stopped':
      sites.update(task.site, (site) => holdUntil(site, 'stopped'));
      core.notices.add({ type: 'site-stopped', site: task.site });
      break;
    case 'account':
      sites.update(task.site, (site) => holdUntil(site, 'account', accountReturn(task.site, {}, core.pools.view())));
      break;
    case 'bot_check':
    case 'hold': {
      const kind = outcome.kind === 'failed' && outcome.failure.class === 'bot_check' ? 'bot_check' : 'rate_limited';
      sites.update(task.site, (site) => escalate(site, kind, now, config.SITE_HOLD_SECONDS));
      break;
    }
    case 'count_outage': {
      const failing = { id: task.id, firstFailureAt: task.retryState.firstFailureAt };
      const before = sites.find(task.site) ?? defaultSiteState(task.site);
      const { site, free } = afterNetworkFailure(before, failing, now, config.SITE_HOLD_SECONDS);
      sites.update(task.site, () => site);
      return { decision, isOutage: free };
    }
    case 'answered':
      if (sites.find(task.site)) sites.update(task.site, (site) => afterAnswer(site, now));
  }
  return { decision };
}

function siteEffectOf(outcome: Outcome, decision: RouteDecision | undefined): SiteEffect {
  if (outcome.kind !== 'failed') return ANSWERS.includes(outcome.kind) ? 'answered' : 'none';
  const effect = FAILURES[outcome.failure.class].site;
  // A failure that the pools have put down to an account or a proxy is not the site's.
  return decision && effect !== 'answered' ? 'none' : effect;
}

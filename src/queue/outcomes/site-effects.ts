import type { SiteEffect } from '../../attempt/failure-classes.ts';
import { FAILURES } from '../../attempt/failure-classes.ts';
import type { Outcome } from '../../attempt/outcome.ts';
import type { Core } from '../../core.ts';
import { identify } from '../../links/identity.ts';
import type { RouteDecision } from '../../pools/decisions.ts';
import { DIFFERENT_LINKS } from '../../pools/health.ts';
import { accountReturn } from '../../pools/routing.ts';
import type { Task } from '../tasks/task.ts';
import { afterAnswer, afterNetworkFailure, defaultSiteState, holdUntil } from './holds.ts';
import { afterRefusal, judgeRefusal, type RefusalVerdict } from './refusals.ts';

const ANSWERS: Outcome['kind'][] = ['files', 'entries', 'formats', 'duplicate', 'skipped'];

/** An attempt that has ended. That of a lookup has the id 0. */
export type EndedAttempt = Pick<Task, 'id' | 'url' | 'site' | 'retryState'> & { startedAt: number };

export interface HealthVerdict {
  /** What the pools make of the failure, when it concerns an account or a proxy. */
  decision?: RouteDecision;
  /** The failure was the site's outage, and costs the task no attempt. */
  isOutage?: boolean;
  /** Set when the site refused the link. */
  refusal?: RefusalVerdict;
}

/** Records what an attempt, or a lookup, tells about its site, account and proxy. */
export function recordHealth(core: Core, attempt: EndedAttempt, outcome: Outcome): HealthVerdict {
  // A site that turns guests away may still serve its accounts well.
  if (attempt.retryState.signedOut && outcome.kind === 'failed') return {};
  const decision = core.pools.recordOutcome(outcome, { ...attempt, link: linkOf(attempt) });
  switch (siteEffectOf(outcome, decision)) {
    case 'hold':
      return { decision, refusal: recordRefusal(core, attempt, outcome, decision) };
    case 'count_outage':
      return { decision, isOutage: recordNetworkFailure(core, attempt) };
    case 'answered':
      recordAnswer(core, attempt, outcome);
  }
  return { decision };
}

function siteEffectOf(outcome: Outcome, decision: RouteDecision | undefined): SiteEffect {
  if (outcome.kind !== 'failed') return ANSWERS.includes(outcome.kind) ? 'answered' : 'none';
  if (decision?.hold) return 'hold';
  const effect = FAILURES[outcome.failure.class].site;
  // A failure that the pools have put down to an account or a proxy is not the site's.
  return decision && effect !== 'answered' ? 'none' : effect;
}

function recordRefusal(
  core: Core,
  attempt: EndedAttempt,
  outcome: Outcome,
  decision: RouteDecision | undefined,
): RefusalVerdict {
  const { sites, pools, config } = core;
  const now = core.clock();
  const before = sites.find(attempt.site) ?? defaultSiteState(attempt.site);
  const verdict = judgeRefusal(before, { refusals: attempt.retryState.refusals, startedAt: attempt.startedAt }, now);
  const kind = outcome.kind === 'failed' && outcome.failure.class === 'bot_check' ? 'bot_check' : 'rate_limited';
  let site = afterRefusal(before, { ...verdict, kind, link: linkOf(attempt) }, now, config.SITE_HOLD_SECONDS);
  const longHold = site.refusedLinks.length >= DIFFERENT_LINKS ? decision?.hold : undefined;
  if (longHold === 'account') site = holdUntil(site, 'account', accountReturn(site.name, {}, pools.view()));
  if (longHold === 'stopped') {
    site = holdUntil(site, 'stopped');
    if (before.holdKind !== 'stopped') core.notices.add({ type: 'site-stopped', site: site.name });
  }
  sites.update(site.name, () => site);
  return verdict;
}

/** True when the failure is part of an outage. */
function recordNetworkFailure({ sites, config, clock }: Core, { id, site: name, retryState }: EndedAttempt): boolean {
  const before = sites.find(name) ?? defaultSiteState(name);
  const failing = { id, firstFailureAt: retryState.firstFailureAt };
  const { site, free } = afterNetworkFailure(before, failing, clock(), config.SITE_HOLD_SECONDS);
  sites.update(name, () => site);
  return free;
}

function recordAnswer(
  { sites, clock }: Core,
  { site: name, startedAt, retryState }: EndedAttempt,
  outcome: Outcome,
): void {
  const wasRefused = !!retryState.refusals && outcome.kind !== 'failed';
  if (sites.find(name)) sites.update(name, (site) => afterAnswer(site, { startedAt, wasRefused }, clock()));
}

/** The same for every address of one video, and free of any password in it. */
function linkOf({ url }: EndedAttempt): string {
  const { videoId, hash } = identify(url);
  return videoId ?? hash;
}

import type { FailureClass } from '../attempt/failure-classes.ts';
import { countsAgainstAccount } from '../attempt/failure-classes.ts';
import type { Outcome } from '../attempt/outcome.ts';
import type { PoolSettings } from './health.ts';

// Sites serve accounts through other clients than guests, and those break by themselves. Bot checks have their own rule.
const MAY_BE_THE_SESSION: FailureClass[] = [
  'unknown',
  'no_format',
  'missing_tool',
  'network',
  'corrupt',
  'rate_limited',
];

/** Whether a signed-in attempt has failed for a reason that is not the video's, and a try signed out is allowed. */
export function mayWorkSignedOut(outcome: Outcome, { GUEST_FALLBACK }: PoolSettings): boolean {
  if (outcome.kind !== 'failed' || !outcome.route.account || !GUEST_FALLBACK) return false;
  const { failure } = outcome;
  return !failure.permanent && (MAY_BE_THE_SESSION.includes(failure.class) || countsAgainstAccount(failure));
}

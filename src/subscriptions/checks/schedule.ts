import type { Core } from '../../core.ts';
import { backoffSeconds } from '../../utils/time/backoff.ts';
import { DAY } from '../../utils/time/spans.ts';
import type { Subscription } from '../subscription.ts';

/** A review that a crash has cut short is repeated after this long. */
export const REVIEW_RESUME_SECONDS = 60;

const WHOLE_LISTING_SECONDS = 7 * DAY;
const FIRST_CHECK_RETRY_SECONDS = 60;
// The jitter spreads out subscriptions that were made together.
const JITTER = 0.1;

type Settings = Pick<Core, 'config'>;

export const intervalOf = ({ config }: Settings, { choices }: Pick<Subscription, 'choices'>): number =>
  choices.every ?? config.SUBSCRIPTION_INTERVAL_MIN * 60;

export const waitAfterSuccess = (core: Settings, subscription: Subscription): number =>
  intervalOf(core, subscription) * (1 + JITTER * (2 * Math.random() - 1));

/** For a subscription whose `failures` already count the last one. */
export function waitAfterFailure(core: Settings, subscription: Subscription): number {
  const interval = intervalOf(core, subscription);
  // Until a first check has worked, whatever appears would pass for old, so that one is repeated soon.
  const first = subscription.checkedAt === null ? Math.min(interval, FIRST_CHECK_RETRY_SECONDS) : interval;
  return backoffSeconds(subscription.failures - 1, { first, max: Math.max(DAY, interval) });
}

/** A time that is further off than any rule would set comes from a wrong clock or a longer interval, and is due now. */
export function isCheckDue(core: Settings, subscription: Subscription, now: number): boolean {
  const usual = intervalOf(core, subscription) * (1 + JITTER);
  const longest = subscription.failures > 0 ? Math.max(waitAfterFailure(core, subscription), usual) : usual;
  return isDue(subscription.nextCheckAt, longest, now);
}

export const isReviewDue = ({ reviewAt, choices }: Subscription, now: number): boolean =>
  reviewAt !== null && isDue(reviewAt, Math.max(choices.delay ?? 0, REVIEW_RESUME_SECONDS), now);

export const isWholeListingDue = ({ listedAt }: Subscription, now: number): boolean =>
  listedAt === null || isDue(listedAt + WHOLE_LISTING_SECONDS, WHOLE_LISTING_SECONDS, now);

const isDue = (at: number, longestWait: number, now: number): boolean => at <= now || at > now + longestWait;

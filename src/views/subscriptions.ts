import type { Checked, Subscription } from '../subscriptions/subscription.ts';
import { subscriptionTitle } from '../subscriptions/subscription.ts';
import { formatAgo, formatCount, formatSpan, plural } from '../utils/format.ts';

export function describeSubscription(subscription: Subscription, now: number): string {
  const { paused, mode, checkedAt, nextCheckAt, error } = subscription;
  return [
    mode,
    `checked ${formatAgo(checkedAt, now)}`,
    paused ? 'paused' : `next in ${formatSpan(nextCheckAt - now)}`,
    error,
  ]
    .filter(Boolean)
    .join(' · ');
}

export const describeSubscribed = ({ subscription, queued, backlog }: Checked): string =>
  `Subscribed to ${subscriptionTitle(subscription)} as subscription ${subscription.id}. New items will be downloaded${queued ? `; ${formatCount(queued)} older ones are queued` : ''}.${olderItems(backlog)}`;

export const describeChecked = ({ subscription, queued, backlog }: Checked): string =>
  `${subscriptionTitle(subscription)}: ${queued ? `${plural(queued, 'item')} queued` : 'nothing new'}.${olderItems(backlog)}`;

const olderItems = (backlog: number): string => (backlog > 0 ? ` The backlog has ${plural(backlog, 'item')}.` : '');

export const describePaused = ({ id, paused }: Subscription): string =>
  `Subscription ${id} is ${paused ? 'paused' : 'active'}.`;

export const describeRemoved = ({ id }: Subscription): string =>
  `Removed subscription ${id}. Its files and tasks stay.`;

export const subscriptionJson = ({ id, url, title, mode, paused, checkedAt, nextCheckAt, error }: Subscription) => ({
  id,
  url,
  title,
  mode,
  paused: !!paused,
  checkedAt,
  nextCheckAt,
  error,
});

export const checkedJson = ({ subscription, queued, backlog }: Checked) => ({
  ...subscriptionJson(subscription),
  queued,
  backlog,
});

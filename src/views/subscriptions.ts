import type { Imported } from '../actions/subscription-lists.ts';
import type { SkippedEntry } from '../actions/subscriptions.ts';
import { modeFromWords } from '../links/mode.ts';
import { optionWords } from '../subscriptions/options/words.ts';
import { type Checked, type Subscription, subscriptionTitle } from '../subscriptions/subscription.ts';
import { formatAgo, formatCount, formatSpan, oneLine, plural, shorten } from '../utils/format.ts';
import { hidePasswords } from '../utils/redact.ts';
import { WHY_LIMITS_WAIT } from './library/retention.ts';
import { describeInvalid } from './queue/receipts.ts';

export function describeSubscription(subscription: Subscription, now: number): string {
  const { mode, choices, paused, checkedAt, nextCheckAt, error, limitWait } = subscription;
  return [
    mode,
    `checked ${formatAgo(checkedAt, now)}`,
    paused ? 'paused' : `next in ${formatSpan(nextCheckAt - now)}`,
    error,
    limitWait && 'its limit waits for a prune',
    optionWords(choices),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** Its mode and its options, as they would be typed in chat. */
export const wordsOfSubscription = ({ mode, choices }: Subscription): string =>
  `${mode} ${optionWords(choices)}`.trim();

export function describeSubscribed(checked: Checked): string {
  const { subscription, queued } = checked;
  const older = queued === 1 ? '1 older one is' : `${formatCount(queued)} older ones are`;
  return withCounts(
    `Subscribed to ${subscriptionTitle(subscription)} as subscription ${subscription.id}. New items will be downloaded${queued ? `; ${older} queued` : ''}.`,
    checked,
  );
}

export function describeChecked(checked: Checked): string {
  const found = checked.queued ? `${plural(checked.queued, 'item')} queued` : 'nothing new';
  const isOnlyWaiting = checked.queued === 0 && checked.waiting > 0;
  return withCounts(
    `${subscriptionTitle(checked.subscription)}: ${isOnlyWaiting ? 'nothing queued' : found}.`,
    checked,
  );
}

export function describeEdited(checked: Checked): string {
  const { subscription, queued } = checked;
  const choices = wordsOfSubscription(subscription) || 'the default options';
  const added = queued ? ` ${plural(queued, 'item')} queued.` : '';
  return withCounts(`Subscription ${subscription.id} now has ${choices}.${added}`, checked);
}

function withCounts(start: string, { backlog, waiting, skipped, warnings }: Checked): string {
  return [
    start,
    waiting > 0 && `${plural(waiting, 'item')} will follow.`,
    backlog > 0 && `The backlog has ${plural(backlog, 'item')}.`,
    skipped > 0 && `Its options leave out ${plural(skipped, 'item')}.`,
    ...warnings,
  ]
    .filter(Boolean)
    .join(' ');
}

export const describePaused = ({ id, paused }: Subscription): string =>
  `Subscription ${id} is ${paused ? 'paused' : 'active'}.`;

export const unsubscribeQuestion = (subscription: Subscription): string =>
  `Unsubscribe from ${shorten(subscriptionTitle(subscription), 100)} (subscription ${subscription.id})? Nothing new will be fetched, and its files stay.`;

export const describeRemoved = ({ id }: Subscription): string =>
  `Unsubscribed. Subscription ${id} has ended, and its files and tasks stay.`;

export const nameOfSkipped = ({ title, url }: SkippedEntry): string =>
  shorten(oneLine(title ?? hidePasswords(url)), 100);

export function whySkipped({ status, reason, willRetry }: SkippedEntry): string {
  if (status === 'skipped') return reason;
  return `${willRetry ? 'Failed, and will be tried again' : 'Failed'}. ${shorten(oneLine(reason), 200)}`;
}

export const nothingSkipped = (id: number): string => `Subscription ${id} has skipped nothing.`;

export function describeImported({ added, duplicates, invalid, firstInvalid, spread }: Imported): string[] {
  const summary = [
    `Added ${plural(added, 'subscription')}.`,
    duplicates > 0 && `Already followed: ${formatCount(duplicates)}.`,
    invalid > 0 && `Invalid: ${formatCount(invalid)}.`,
    spread > 0 && `Their first checks are spread over ${formatSpan(spread)}.`,
  ];
  return [summary.filter(Boolean).join(' '), ...describeInvalid({ invalid, firstInvalid })];
}

/** `choices` can be changed and sent back as an edit. */
export function subscriptionJson({
  id,
  url,
  title,
  mode,
  paused,
  checkedAt,
  nextCheckAt,
  error,
  choices,
  limitWait,
}: Subscription) {
  const editable = { mode: modeFromWords(mode), ...choices };
  const limitWaitsBecause = limitWait && WHY_LIMITS_WAIT[limitWait];
  return { id, url, title, mode, paused, checkedAt, nextCheckAt, error, choices: editable, limitWaitsBecause };
}

/** `backlog` counts every entry that passes the filters and has not been queued, the `waiting` ones among them. */
export const checkedJson = ({ subscription, queued, backlog, waiting, skipped, warnings }: Checked) => ({
  ...subscriptionJson(subscription),
  queued,
  backlog: backlog + waiting,
  waiting,
  skipped,
  warnings,
});

export const importedJson = ({ added, duplicates, invalid }: Imported) => ({ added, duplicates, invalid });

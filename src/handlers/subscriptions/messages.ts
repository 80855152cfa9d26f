import { listSubscriptions, type SkippedEntry } from '../../actions/subscriptions.ts';
import { button } from '../../chat/messaging/buttons.ts';
import { bold, type Content, inline, lines } from '../../chat/messaging/text.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { type Checked, subscriptionTitle } from '../../subscriptions/subscription.ts';
import { formatCount, shorten } from '../../utils/format.ts';
import { describeSubscription, nameOfSkipped, nothingSkipped, whySkipped } from '../../views/subscriptions.ts';

const PAGE_SIZE = 8;
const SHOWN_SKIPPED = 15;

export function renderList(core: CoreHandle, wantedPage: number): Content {
  const all = listSubscriptions(core);
  if (all.length === 0)
    return { text: 'You follow nothing yet. Use /subscribe <link of a channel, playlist or feed>.' };
  const page = Math.min(wantedPage, Math.ceil(all.length / PAGE_SIZE) - 1);
  const shown = all.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
  const rows = shown.flatMap(({ id, paused, limitWait }) => [
    [
      button(`Edit ${id}`, 'choices', id, ''),
      button(`${paused ? 'Resume' : 'Pause'} ${id}`, 'subscription', paused ? 'resume' : 'pause', id),
      button(`Check ${id} now`, 'subscription', 'check', id),
    ],
    [
      ...(limitWait ? [button(`Prune ${id}`, 'subscription', 'prune', id)] : []),
      button(`Unsubscribe ${id}`, 'subscription', 'remove', id),
    ],
  ]);
  const back = page > 0 ? [button('‹ Back', 'subscription', 'page', page - 1)] : [];
  const next = (page + 1) * PAGE_SIZE < all.length ? [button('Next ›', 'subscription', 'page', page + 1)] : [];
  const entries = shown.map((subscription) =>
    inline(
      `${subscription.id}. `,
      bold(shorten(subscriptionTitle(subscription), 100)),
      `\n${shorten(describeSubscription(subscription, core.clock()), 300)}`,
    ),
  );
  return { text: lines(...entries), buttons: [...rows, [...back, ...next]] };
}

/** The page of the list that shows this subscription. */
export function pageOf(core: CoreHandle, id: number): number {
  const index = listSubscriptions(core).findIndex((subscription) => subscription.id === id);
  return Math.floor(Math.max(index, 0) / PAGE_SIZE);
}

export function renderChecked(text: string, { subscription: { id }, backlog, skipped }: Checked): Content {
  const fetchBacklog = backlog > 0 ? [button('Fetch the backlog', 'subscription', 'backlog', id)] : [];
  const showSkipped = skipped > 0 ? [button('What is left out', 'subscription', 'skipped', id)] : [];
  return { text, buttons: [fetchBacklog, [button('Options', 'choices', id, ''), ...showSkipped]] };
}

export function renderSkipped(id: number, skipped: SkippedEntry[]): Content {
  if (skipped.length === 0) return { text: nothingSkipped(id) };
  const shown = skipped
    .slice(0, SHOWN_SKIPPED)
    .map((entry) => inline(bold(nameOfSkipped(entry)), `\n${whySkipped(entry)}`));
  const more = skipped.length - shown.length;
  return {
    text: lines(...shown, more > 0 && `and ${formatCount(more)} more; autodl subscriptions skipped ${id} lists all.`),
  };
}

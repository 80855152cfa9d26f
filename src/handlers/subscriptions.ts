import { Composer, type Context } from 'grammy';
import { parseId } from '../actions/arguments.ts';
import {
  checkSubscription,
  listSubscriptions,
  removeSubscription,
  setSubscriptionPaused,
  subscribe,
} from '../actions/subscriptions.ts';
import { withPreferences } from '../chat/preferences.ts';
import { button } from '../chat/telegram/buttons.ts';
import { bold, type Content, inline, lines } from '../chat/telegram/text.ts';
import { type Checked, subscriptionTitle } from '../subscriptions/subscription.ts';
import { UserError } from '../utils/errors.ts';
import { shorten } from '../utils/format.ts';
import {
  describeChecked,
  describePaused,
  describeRemoved,
  describeSubscribed,
  describeSubscription,
} from '../views/subscriptions.ts';
import { inBackground, onButton, originOf, reply, required, rewrite, type Services, wordsOf } from './context.ts';
import { linkArgument } from './formats.ts';

const PAGE_SIZE = 8;
const USAGE = '/subscriptions pause 3 (or resume, check, backlog, remove)';

export function subscriptionCommands(services: Services): Composer<Context> {
  const { core, lookUp, cardStore } = services;
  const composer = new Composer<Context>();

  const withBacklog = (text: string, { subscription, backlog }: Checked): Content => ({
    text,
    buttons: [backlog > 0 ? [button('Fetch the backlog', 'subscription', 'backlog', subscription.id)] : []],
  });

  const act = (ctx: Context, verb: string, id: number): string | undefined => {
    if (verb === 'pause' || verb === 'resume') return describePaused(setSubscriptionPaused(core, id, verb === 'pause'));
    if (verb === 'remove') return describeRemoved(removeSubscription(core, id));
    if (verb !== 'check' && verb !== 'backlog') throw new UserError(`Use it like this: ${USAGE}`);
    inBackground(services, ctx, () =>
      checkSubscription(core, lookUp, id, { backlog: verb === 'backlog' }).then((checked) =>
        withBacklog(describeChecked(checked), checked),
      ),
    );
    return undefined;
  };

  const render = (wanted: number): Content => {
    const all = listSubscriptions(core);
    if (all.length === 0)
      return { text: 'You follow nothing yet. Use /subscribe <link of a channel, playlist or feed>.' };
    const page = Math.min(wanted, Math.ceil(all.length / PAGE_SIZE) - 1);
    const shown = all.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    const rows = shown.map(({ id, paused }) => [
      button(`${paused ? 'Resume' : 'Pause'} ${id}`, 'subscription', paused ? 'resume' : 'pause', id),
      button(`Check ${id} now`, 'subscription', 'check', id),
      button(`Remove ${id}`, 'subscription', 'remove', id),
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
  };

  composer.command('subscribe', (ctx) => {
    const { url, mode } = linkArgument(ctx.match, '/subscribe <link> [720p, audio, …]');
    inBackground(services, ctx, async () => {
      const checked = await subscribe(core, lookUp, {
        url,
        mode: withPreferences(core, ctx.from?.id ?? 0, mode),
        onStored: (id) => cardStore.setSubscriptionChat(id, originOf(ctx)),
      });
      return withBacklog(describeSubscribed(checked), checked);
    });
  });

  composer.command('subscriptions', (ctx) => {
    const [verb, id = ''] = wordsOf(ctx.match);
    const answer = verb ? act(ctx, verb.toLowerCase(), parseId(required(id, USAGE))) : render(0);
    if (answer) reply(services, ctx, answer);
  });

  onButton(composer, services, 'subscription', (ctx, verb, id) => {
    if (verb === 'page') return void rewrite(services, ctx, render(id));
    const page = Math.floor(
      Math.max(
        listSubscriptions(core).findIndex((subscription) => subscription.id === id),
        0,
      ) / PAGE_SIZE,
    );
    const result = act(ctx, verb, id);
    if (result) rewrite(services, ctx, render(page));
    return result ?? 'Checking…';
  });
  return composer;
}

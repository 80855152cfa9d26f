import { Composer, type Context } from 'grammy';
import { previewPrune, pruneSubscription } from '../../actions/library/retention.ts';
import { getSubscription, removeSubscription } from '../../actions/subscriptions.ts';
import { button } from '../../chat/messaging/buttons.ts';
import type { Content } from '../../chat/messaging/text.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { describePruned, pruneQuestion } from '../../views/library/retention.ts';
import { describeRemoved, unsubscribeQuestion } from '../../views/subscriptions.ts';
import { inBackground, onButton, rewrite, type Services } from '../context.ts';

// What a subscription's commands ask before they act.

export const askToUnsubscribe = (core: CoreHandle, id: number): Content => ({
  text: unsubscribeQuestion(getSubscription(core, id)),
  buttons: [[button('Yes, unsubscribe', 'unsubscribe', id), button('No', 'dismiss')]],
});

/** A limit that deletes nothing now needs no question. */
export async function askToPrune(core: CoreHandle, id: number): Promise<Content> {
  const total = await previewPrune(core, id);
  if (total.count === 0) return { text: describePruned(id, await pruneSubscription(core, id)) };
  return {
    text: pruneQuestion(id, total),
    buttons: [[button('Yes, delete', 'prune', id, total.count), button('No', 'dismiss')]],
  };
}

export function answerButtons(services: Services): Composer<Context> {
  const { core } = services;
  const composer = new Composer<Context>();
  onButton(composer, services, 'unsubscribe', async (ctx, id) => {
    return void rewrite(services, ctx, { text: describeRemoved(await removeSubscription(core, id)) });
  });
  onButton(composer, services, 'prune', async (ctx, id, agreedCount) => {
    // A button can be pressed days after its question.
    if ((await previewPrune(core, id)).count > agreedCount)
      return void rewrite(services, ctx, await askToPrune(core, id));
    rewrite(services, ctx, { text: `Applying the limit of subscription ${id}…` });
    inBackground(services, ctx, async () => describePruned(id, await pruneSubscription(core, id)));
    return undefined;
  });
  return composer;
}

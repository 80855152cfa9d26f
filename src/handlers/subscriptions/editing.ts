import { createHash } from 'node:crypto';
import { Composer, type Context } from 'grammy';
import { editSubscription, getSubscription, previewDeletions } from '../../actions/subscriptions.ts';
import { addressTo } from '../../bot-api/client.ts';
import { button } from '../../chat/messaging/buttons.ts';
import { RANK } from '../../chat/messaging/outbox.ts';
import type { Content } from '../../chat/messaging/text.ts';
import { type ChatKey, chatKey } from '../../chat/stores/chat-state.ts';
import { quote, splitWords, unquote } from '../../links/quoting.ts';
import { readChanges } from '../../subscriptions/options/words.ts';
import { UserError } from '../../utils/errors.ts';
import { describeRetentionPreview } from '../../views/library/retention.ts';
import { describeEdited } from '../../views/subscriptions.ts';
import { onButton, originOf, reply, rewrite, type Services } from '../context.ts';
import { renderMenu, renderOptions, requireMenu } from './menus.ts';

// A prompt names what it asks for, so a reply to it needs no stored state and survives a restart.
const promptStart = (id: number, name: string): string => `Subscription ${id}, ${name}:`;
const PROMPT_START = /^Subscription (\d+), ([a-z-]+):/;

/** The words of an edit that waits for a yes. They may not fit in a button, which carries only their digest. */
const unconfirmedKey = (id: number): ChatKey<string[]> => chatKey(`unconfirmed edit ${id}`);
const digestOf = (words: string[]): string => createHash('sha256').update(words.join(' ')).digest('hex').slice(0, 8);

/** The buttons that change a subscription's options, and the replies that they ask for. */
export function optionButtons(services: Services): Composer<Context> {
  const { core, chatState } = services;
  const composer = new Composer<Context>();

  onButton(composer, services, 'choices', (ctx, id, menu) => {
    const subscription = getSubscription(core, id);
    return void rewrite(services, ctx, menu ? renderMenu(subscription, menu) : renderOptions(subscription));
  });
  onButton(composer, services, 'choose', async (ctx, id, words) => {
    return void rewrite(services, ctx, await editByWords(services, id, splitWords(words)));
  });
  onButton(composer, services, 'confirmChoices', async (ctx, id, digest, agreedCount) => {
    const words = chatState.get(unconfirmedKey(id));
    if (!words || digestOf(words) !== digest) throw new UserError('That question is out of date. Set the limit again.');
    return void rewrite(services, ctx, await editByWords(services, id, words, agreedCount ?? Infinity));
  });
  onButton(composer, services, 'typeChoice', (ctx, id, name) => {
    return void askForValue(services, ctx, getSubscription(core, id).id, name);
  });

  composer.on('message:text', async (ctx, next) => {
    const { text, reply_to_message: asked } = ctx.msg;
    const prompt = asked?.from?.id === ctx.me.id ? PROMPT_START.exec(asked.text ?? '') : null;
    // A client opens the reply by itself, so a link or a command that was sent instead is not the answer.
    if (!prompt || /^\/|https?:\/\//i.test(text)) return next();
    const [, id, name] = prompt;
    reply(services, ctx, await editByWords(services, Number(id), [`${name}:${quote(unquote(text.trim()))}`]));
  });
  return composer;
}

/** Applies the words, or asks first if that would delete more items than were agreed to. Without words it only shows the options. */
export async function editByWords(
  { core, chatState }: Services,
  id: number,
  words: string[],
  agreedCount = 0,
): Promise<Content> {
  const subscription = getSubscription(core, id);
  if (words.length === 0) return renderOptions(subscription);
  const changes = readChanges(words, subscription.mode);
  const deletions = await previewDeletions(core, id, changes);
  if (deletions && deletions.count > agreedCount) {
    chatState.set(unconfirmedKey(id), words);
    const yes = button('Yes, delete', 'confirmChoices', id, digestOf(words), deletions.count);
    return {
      text: `Subscription ${id}: ${words.join(' ')}\n${describeRetentionPreview(deletions)} Set it?`,
      buttons: [[yes, button('No', 'choices', id, '')]],
    };
  }
  const edited = await editSubscription(core, id, changes, deletions);
  chatState.set(unconfirmedKey(id), undefined);
  const remark = deletions?.count === 0 ? ` ${describeRetentionPreview(deletions)}` : '';
  return renderOptions(edited.subscription, describeEdited(edited) + remark);
}

function askForValue({ outbox }: Services, ctx: Context, id: number, name: string): void {
  const { question, example } = requireMenu(name);
  const origin = originOf(ctx);
  const text = `${promptStart(id, name)} ${question} Reply to this message, for example with ${example}`;
  const options = {
    ...addressTo(origin),
    reply_markup: { force_reply: true, input_field_placeholder: example },
  } as const;
  outbox.push(origin.chatId, {
    rank: RANK.answer,
    run: () => outbox.api.sendMessage(origin.chatId, text, options).then(() => true),
  });
}

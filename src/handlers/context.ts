import type { Composer, Context, InputFile } from 'grammy';
import { addressTo } from '../bot-api/client.ts';
import type { Origin } from '../bot-api/origin.ts';
import type { ChatData } from '../chat/chat-data.ts';
import { type ButtonAction, type ButtonData, readButton } from '../chat/messaging/buttons.ts';
import type { Outbox } from '../chat/messaging/outbox.ts';
import { RANK } from '../chat/messaging/outbox.ts';
import type { Content, Text } from '../chat/messaging/text.ts';
import type { Service } from '../service/management.ts';
import { messageOf, UserError } from '../utils/errors.ts';
import { shorten } from '../utils/format.ts';

/** What handlers work with. */
export interface Services extends Service, ChatData {
  outbox: Outbox;
  signal: AbortSignal;
}

export function originOf(ctx: Context): Origin {
  const message = ctx.msg;
  return {
    chatId: ctx.chatId ?? 0,
    threadId: message?.is_topic_message ? message.message_thread_id : undefined,
    replyTo: message?.message_id,
  };
}

export function reply({ outbox }: Services, ctx: Context, content: Text | Content): void {
  outbox.say(
    { ...originOf(ctx), replyTo: undefined },
    typeof content === 'string' || 'entities' in content ? { text: content } : content,
  );
}

/** Asks a question, and has the sender's app open a reply to it. */
export function askForReply({ outbox }: Services, ctx: Context, question: string, placeholder: string): void {
  const origin = originOf(ctx);
  // In a group, `selective` opens the reply only for the author of the message that the question replies to.
  const selective = ctx.chat?.type !== 'private' && !!ctx.message;
  const options = {
    ...addressTo(origin),
    reply_markup: { force_reply: true, input_field_placeholder: placeholder, selective },
  } as const;
  outbox.push(origin.chatId, {
    rank: RANK.answer,
    run: () => outbox.api.sendMessage(origin.chatId, question, options).then(() => true),
  });
}

/** Replaces the message whose button was pressed. */
export function rewrite({ outbox }: Services, ctx: Context, content: Content): void {
  if (ctx.chatId && ctx.msgId) outbox.rewrite(ctx.chatId, ctx.msgId, content);
}

/** For work that takes a while: updates are handled one at a time, so it must not be awaited. */
export function inBackground(services: Services, ctx: Context, work: () => Promise<Text | Content>): void {
  work().then(
    (content) => reply(services, ctx, content),
    (error) => reply(services, ctx, errorReply(services, error)),
  );
}

export function errorReply({ writes }: Services, error: unknown): string {
  if (error instanceof UserError) return error.message;
  writes.logError(error);
  return `That did not work: ${messageOf(error)}`;
}

/** Handles a button. What the handler returns, or the mistake that it throws, is shown as a toast. */
export function onButton<A extends ButtonAction>(
  composer: Composer<Context>,
  services: Services,
  action: A,
  handler: (ctx: Context, ...data: ButtonData[A]) => string | undefined | Promise<string | undefined>,
): void {
  composer.on('callback_query:data', async (ctx, next) => {
    const data = readButton(action, ctx.callbackQuery.data);
    if (!data) return next();
    try {
      toast(ctx, await handler(ctx, ...data));
    } catch (error) {
      toast(ctx, errorReply(services, error));
    }
  });
}

/** Toasts skip the outbox and are not retried. */
export function toast(ctx: Context, text: string | undefined): void {
  ctx.answerCallbackQuery({ text: text && shorten(text, 200) }).catch(() => {});
}

export const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** A word or more that a command cannot do without. */
export function required(text: string, usage: string): string {
  if (text.trim() === '') throw new UserError(`Use it like this: ${usage}`);
  return text.trim();
}

export const senderOf = (ctx: Context): { origin: Origin; userId: number } => ({
  origin: originOf(ctx),
  userId: ctx.from?.id ?? 0,
});

/** Names one person in one chat and topic. */
export const senderKey = ({ origin, userId }: { origin: Origin; userId: number }): string =>
  `${origin.chatId} ${origin.threadId} ${userId}`;

export function sendDocument({ outbox }: Services, ctx: Context, file: InputFile): void {
  const origin = originOf(ctx);
  outbox.push(origin.chatId, {
    rank: RANK.answer,
    run: () => outbox.api.sendDocument(origin.chatId, file, addressTo(origin)).then(() => true),
  });
}

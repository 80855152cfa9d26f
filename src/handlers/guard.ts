import { Composer, type Context } from 'grammy';
import type { Message } from 'grammy/types';
import { reply, type Services } from './context.ts';
import { isAddressed, isOnlyLinksAndOptions } from './groups/addressing.ts';

const QUIET_SECONDS = 600;
const MAX_TOLD = 20;
// Every other message reports an event, such as a pin, a new topic or a changed timer.
const CONTENT: (keyof Message)[] = [
  'text',
  'caption',
  'document',
  'photo',
  'video',
  'audio',
  'voice',
  'video_note',
  'animation',
  'sticker',
  'story',
  'contact',
  'location',
  'poll',
  'dice',
];

/** Lets only admins through, whatever the kind of update, and drops service messages. */
export function guard(services: Services): Composer<Context> {
  const { core, outbox } = services;
  const toldAt = new Map<number, number>();

  /** A refusal is repeated only after a while, and few are sent in all, so that nobody can keep the bot busy. */
  const refuse = (ctx: Context, chatId: number, text: string): void => {
    const now = core.clock();
    for (const [chat, at] of toldAt) if (now - at > QUIET_SECONDS) toldAt.delete(chat);
    if (toldAt.has(chatId) || toldAt.size >= MAX_TOLD) return;
    toldAt.set(chatId, now);
    reply(services, ctx, text);
  };

  return new Composer<Context>(async (ctx, next) => {
    const message = ctx.message ?? ctx.editedMessage;
    // Whoever writes in the name of a chat gets an id that all such senders share.
    const isAdmin = !!ctx.from && !message?.sender_chat && core.config.TELEGRAM_ADMIN_IDS.includes(ctx.from.id);
    if (isAdmin && ctx.chatId) outbox.heardFrom(ctx.chatId);
    if (message && !CONTENT.some((field) => message[field])) return;
    if (isAdmin) return next();
    const refusal = ctx.message && describeRefusal(ctx.message, ctx.me.username);
    if (refusal && ctx.chatId) refuse(ctx, ctx.chatId, refusal);
  });
}

/** Undefined where the bot stays silent, as it does to the other members of a group. */
function describeRefusal(message: Message, botName: string): string | undefined {
  const { chat, from, sender_chat: senderChat } = message;
  if (chat.type === 'private' && from)
    return `Sorry, this bot is private and you are not allowed to use it. Your id is ${from.id}; its owner can add that to TELEGRAM_ADMIN_IDS.`;
  if (!senderChat || message.is_automatic_forward) return undefined;
  if (!isAddressed(message, botName) && !isOnlyLinksAndOptions(message)) return undefined;
  return senderChat.id === chat.id
    ? 'You are writing as an anonymous admin, so I cannot tell whether you may use me. Turn off “Remain anonymous” in your admin rights, or write to me privately.'
    : 'You are writing as a channel, so I cannot tell whether you may use me. Write as yourself, or to me privately.';
}

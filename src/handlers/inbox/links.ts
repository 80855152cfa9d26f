import { createHash } from 'node:crypto';
import { Composer, type Context } from 'grammy';
import type { Message } from 'grammy/types';
import type { Cards } from '../../chat/cards/cards.ts';
import type { MessageContent } from '../../chat/stores/inbox-store.ts';
import { cookieAdvice, isCookieFile } from '../../links/list.ts';
import { isDownloadCommand } from '../commands/catalog.ts';
import { commandOf, textOf } from '../commands/command-text.ts';
import { describeUnknownCommand } from '../commands/suggest.ts';
import { reply, type Services, senderOf, toast } from '../context.ts';
import type { CrashGuard } from '../crash-guard.ts';
import { isImportCommand } from '../subscriptions/uploads.ts';
import { contentOf } from './content.ts';
import { ListReader } from './list-reader.ts';
import { MessageReader } from './message-reader.ts';
import { continuesPaste } from './neighbours.ts';
import { offerButtons } from './offers.ts';
import { readPost } from './post.ts';

const DAY_SECONDS = 86_400;
const KEEP_SECONDS = 7 * DAY_SECONDS;

// Read as a link with a remark, this would download a whole channel.
const SUBSCRIBE_WITHOUT_SLASH = /^\\?subscribe(?: to)? +(https?:\S+)$/i;

export interface LinkHandlers {
  /** Takes the further pieces of a long paste. It goes before the commands. */
  pastes: Composer<Context>;
  /** Takes whatever no command has claimed: links, lists, and everything else. It goes last. */
  messages: Composer<Context>;
}

export function linkHandlers(services: Services, cards: Cards, crashGuard: CrashGuard): LinkHandlers {
  const { core, inbox, writes, signal } = services;
  const readers = [new MessageReader(services, inbox, cards, crashGuard), new ListReader(services, inbox, crashGuard)];
  for (const reader of readers) reader.readAll();
  let prunedAt = 0;

  const store = async (ctx: Context, content: MessageContent): Promise<void> => {
    const version = ctx.editedMessage ? versionOf(content) : '';
    const warn = (cause: string): void => {
      if (content.isOverheard) return;
      reply(services, ctx, `I cannot store this yet (${cause}). I keep trying, and will answer when it is in.`);
    };
    await writes.untilStored(() => inbox.add(content, version, core.clock()), signal, warn);
    for (const reader of readers) reader.readAll();
    if (core.clock() - prunedAt > DAY_SECONDS) {
      prunedAt = core.clock();
      writes.tryOnce(() => inbox.prune(prunedAt - KEEP_SECONDS));
    }
  };

  const pastes = new Composer<Context>();
  pastes.on('message:text', (ctx, next) => {
    if (!continuesPaste(inbox, ctx) || isCookieFile(ctx.msg.text)) return next();
    return store(ctx, { ...readPost(ctx.msg), ...senderOf(ctx), sentAt: ctx.msg.date, quiet: true });
  });

  const messages = new Composer<Context>(offerButtons(services));
  messages.on(['message', 'edited_message'], async (ctx) => {
    const message = ctx.msg;
    if (isCookieFile(textOf(message))) return reply(services, ctx, cookieAdvice('That message'));
    const command = commandOf(message, ctx.me.username);
    const isUnknownCommand = command && !isDownloadCommand(command.name) && !isListToFollow(message);
    if (isUnknownCommand) return reply(services, ctx, describeUnknownCommand(command));
    const withoutSlash = ctx.message && !message.forward_origin && SUBSCRIBE_WITHOUT_SLASH.exec(textOf(message));
    if (withoutSlash && ctx.chat.type === 'private')
      return reply(services, ctx, describeUnknownCommand({ name: 'subscribe', argument: withoutSlash[1] ?? '' }));
    // The inbox has forgotten such a message, so a reaction to it would fetch its links again.
    const isLateEdit = (message.edit_date ?? message.date) - message.date > KEEP_SECONDS;
    const content = isLateEdit ? undefined : contentOf(services, ctx, message);
    if (content) await store(ctx, content);
  });
  messages.on('callback_query', (ctx) => toast(ctx, 'That button no longer works.'));
  return { pastes, messages };
}

const isListToFollow = (message: Message): boolean => !!message.document && isImportCommand(textOf(message));

const versionOf = ({ text, hidden }: MessageContent): string =>
  createHash('sha256')
    .update(JSON.stringify([text, hidden]))
    .digest('base64');

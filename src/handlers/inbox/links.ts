import { createHash } from 'node:crypto';
import { Composer, type Context } from 'grammy';
import type { Message } from 'grammy/types';
import type { Cards } from '../../chat/cards/cards.ts';
import { cookieAdvice, isCookieFile } from '../../links/list.ts';
import { isDownloadCommand } from '../commands/catalog.ts';
import { commandOf, textOf } from '../commands/command-text.ts';
import { describeUnknownCommand } from '../commands/suggest.ts';
import { reply, type Services, toast } from '../context.ts';
import { isImportCommand } from '../subscriptions/uploads.ts';
import { contentOf } from './content.ts';
import { InboxStore, type MessageContent } from './inbox-store.ts';
import { ListReader } from './list-reader.ts';
import { MessageReader } from './message-reader.ts';
import { offerButtons } from './offers.ts';

const DAY_SECONDS = 86_400;
const KEEP_SECONDS = 7 * DAY_SECONDS;

/** Whatever no command has claimed: links, lists, and everything else. It goes last. */
export function links(services: Services, cards: Cards): Composer<Context> {
  const { core, writes, signal } = services;
  const inbox = new InboxStore(core.db);
  const readers = [new MessageReader(services, inbox, cards), new ListReader(services, inbox)];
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

  const composer = new Composer<Context>(offerButtons(services));
  composer.on(['message', 'edited_message'], async (ctx) => {
    const message = ctx.msg;
    if (isCookieFile(textOf(message))) return reply(services, ctx, cookieAdvice('That message'));
    const command = commandOf(message, ctx.me.username);
    const isUnknownCommand = command && !isDownloadCommand(command.name) && !isListToFollow(message);
    if (isUnknownCommand) return reply(services, ctx, describeUnknownCommand(command));
    // The inbox has forgotten such a message, so a reaction to it would fetch its links again.
    const isLateEdit = (message.edit_date ?? message.date) - message.date > KEEP_SECONDS;
    const content = isLateEdit ? undefined : contentOf(services, ctx, message);
    if (content) await store(ctx, content);
  });
  composer.on('callback_query', (ctx) => toast(ctx, 'That button no longer works.'));
  return composer;
}

const isListToFollow = (message: Message): boolean => !!message.document && isImportCommand(textOf(message));

const versionOf = ({ text, hidden }: MessageContent): string =>
  createHash('sha256')
    .update(JSON.stringify([text, hidden]))
    .digest('base64');

import type { Context } from 'grammy';
import type { Message } from 'grammy/types';
import type { MessageContent } from '../../chat/stores/inbox-store.ts';
import { UserError } from '../../utils/errors.ts';
import { formatCount } from '../../utils/format.ts';
import { type Services, senderOf } from '../context.ts';
import { isAddressed, isOnlyLinksAndOptions, isPlainRequest, withoutMention } from '../groups/addressing.ts';
import { listFileOf } from './list-file.ts';
import { hasOptions } from './options.ts';
import { hasLink, readPost } from './post.ts';
import { MAX_REUSED_LINKS, subjectOfReply } from './replied.ts';

/** What the inbox stores of a message. Undefined for one that is not meant for the bot, and gets no answer. */
export function contentOf(services: Services, ctx: Context, message: Message): MessageContent | undefined {
  const botName = ctx.me.username;
  const isPrivate = message.chat.type === 'private';
  const namesBot = isAddressed(message, botName);
  const post = readPost(message);
  const content: MessageContent = {
    ...post,
    ...senderOf(ctx),
    text: withoutMention(post.text, botName),
    sentAt: message.date,
    album: message.media_group_id,
    document: ctx.editedMessage ? undefined : listFileOf(message, post),
    namesBot,
    quiet: !isPrivate && !namesBot,
  };

  if (content.document) {
    // The caption that asks for an album may come with a later file.
    if (content.quiet) return content.album ? { ...content, isOverheard: true } : undefined;
    return content;
  }
  if (hasLink(post)) return !content.quiet || isOnlyLinksAndOptions(message) ? content : undefined;
  // The pictures of an album get no answer each. The one with the caption speaks for them.
  if (content.album && post.text === '') return undefined;

  const asksForReplied = namesBot || (isPrivate ? hasOptions(content.text) : isPlainRequest(message));
  const subject = asksForReplied ? subjectOfReply(services, ctx) : undefined;
  if (!subject) return content.quiet ? undefined : content;
  const { links, footer, document, isTooLarge } = subject;
  if (isTooLarge && ctx.message)
    throw new UserError(`That card has more than ${formatCount(MAX_REUSED_LINKS)} links. Reply to the list itself.`);
  if (!document) return { ...content, replied: links, footer };
  return content.quiet || ctx.editedMessage ? undefined : { ...content, document };
}

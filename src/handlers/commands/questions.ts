import type { Context } from 'grammy';
import type { Message } from 'grammy/types';
import { askForReply, type Services, senderKey, senderOf } from '../context.ts';
import { isOnlyLinksAndOptions } from '../groups/addressing.ts';
import { hasLink, readPost } from '../inbox/post.ts';
import { COMMANDS, type Command, findCommand } from './catalog.ts';
import { textOf } from './command-text.ts';

const OPEN_SECONDS = 120;
const PLACEHOLDERS = { link: 'https://…', id: '12' };

/**
 * Asks for a command's argument, and recognizes the answer.
 * A reply to the question counts at any time, also after a restart. So does the sender's next message, if it comes soon.
 */
export class Questions {
  private readonly open = new Map<string, { command: Command; askedAt: number }>();

  constructor(private readonly services: Services) {}

  ask(ctx: Context, name: string): void {
    const command = findCommand(name);
    if (!command?.question) return;
    this.open.set(senderKey(senderOf(ctx)), { command, askedAt: this.services.core.clock() });
    askForReply(this.services, ctx, command.question.text, PLACEHOLDERS[command.question.wants]);
  }

  /** The name of the command whose question the message answers. Any message closes its sender's open question. */
  takeAnswered(ctx: Context, message: Message): string | undefined {
    const key = senderKey(senderOf(ctx));
    const open = this.open.get(key);
    this.open.delete(key);

    const replied = message.reply_to_message;
    const isReplyToBot = replied?.from?.id === ctx.me.id && !replied.forum_topic_created;
    if (isReplyToBot) {
      const asked = COMMANDS.find(({ question }) => question && question.text === replied.text);
      if (!asked) return undefined;
      // The command itself says what is wrong with a word in place of a number.
      const isWrongId = asked.question?.wants === 'id' && !!message.text && !hasLink(readPost(message));
      return isWrongId || fits(asked, message) ? asked.name : undefined;
    }
    if (!open || this.services.core.clock() - open.askedAt > OPEN_SECONDS) return undefined;
    const isTalk = message.chat.type !== 'private' && !isId(message) && !isOnlyLinksAndOptions(message);
    return !isTalk && fits(open.command, message) ? open.command.name : undefined;
  }
}

/** Apps open the reply by themselves, so a link that is sent while a number is asked for is still a download. */
function fits({ name, question }: Command, message: Message): boolean {
  if (question?.wants === 'id') return isId(message);
  return message.document ? name !== 'formats' : hasLink(readPost(message));
}

const isId = (message: Message): boolean => /^(?:#?\d+|all)$/i.test(textOf(message).trim());

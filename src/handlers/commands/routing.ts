import { Composer, type Context } from 'grammy';
import type { Message } from 'grammy/types';
import { reply, type Services } from '../context.ts';
import { hasLink, readPost } from '../inbox/post.ts';
import { subjectOfReply } from '../inbox/replied.ts';
import { findCommand, isDownloadCommand } from './catalog.ts';
import { commandOf, setCommand, textOf } from './command-text.ts';
import { Questions } from './questions.ts';

const EDITED = 'An edit does not run a command again. Send it as a new message.';

/**
 * Goes before the commands' handlers, and hands them each command in its plain form and with its argument.
 * Other bots' commands and edited commands end here.
 */
export function routeCommands(services: Services): Composer<Context> {
  const { commandStore, transactions, writes } = services;
  const questions = new Questions(services);
  // Commands have to answer also while the database is locked or full.
  const remember = (message: Message, text: string): void =>
    writes.tryOnce(() => transactions.unlessBusy(() => commandStore.put(message, text)));
  const composer = new Composer<Context>();

  composer.on('message', async (ctx, next) => {
    const message = ctx.msg;
    const text = textOf(message);
    const typed = commandOf(message, ctx.me.username);
    if (typed && !typed.isForThisBot) return;
    const answered = questions.takeAnswered(ctx, message);
    const name = typed?.name ?? answered;
    if (!name) return next();

    remember(message, text);
    const isComplete = completeCommand(services, ctx, name, typed?.argument ?? text);
    if (isComplete) await next();
    else questions.ask(ctx, name);
  });

  // Telegram also reports a first reaction as an edit, with the text unchanged.
  composer.on('edited_message', (ctx, next) => {
    const text = textOf(ctx.msg);
    const comparison = commandStore.compare(ctx.msg, text);
    if (comparison === 'unknown' && !commandOf(ctx.msg, ctx.me.username)) return next();
    if (comparison !== 'changed') return;
    remember(ctx.msg, text);
    reply(services, ctx, EDITED);
  });
  return composer;
}

/** Takes a missing argument from the message that the command replies to. False when it has to be asked for. */
function completeCommand(services: Services, ctx: Context & { msg: Message }, name: string, argument: string): boolean {
  const message = ctx.msg;
  const wants = findCommand(name)?.question?.wants;
  const hasArgument = wants === 'link' ? hasLink(readPost(message)) || !!message.document : argument !== '';
  const takesId = wants === 'id' || name === 'retry';
  if (hasArgument || (!wants && !takesId)) {
    setCommand(message, name);
    return true;
  }
  const subject = subjectOfReply(services, ctx);
  // The inbox reads the replied message itself, since it may hold many links or a list.
  if (isDownloadCommand(name)) {
    setCommand(message, name);
    return !!subject || argument !== '';
  }
  const [onlyLink] = subject?.links.length === 1 ? subject.links : [];
  const found = takesId ? subject?.taskId?.toString() : onlyLink?.url;
  setCommand(message, name, found);
  return !!found || argument !== '' || !wants;
}

import type { Context } from 'grammy';
import type { Message } from 'grammy/types';
import { findBatch, tasksInBatch } from '../../actions/queue/batches.ts';
import { findTask } from '../../actions/queue/tasks.ts';
import type { ListFile } from '../../chat/stores/inbox-store.ts';
import type { CoreHandle } from '../../core-handle.ts';
import { readMessage } from '../../links/message.ts';
import { readLines } from '../../links/message-lines.ts';
import { modeFromWords } from '../../links/mode.ts';
import { isLink } from '../../links/validate.ts';
import type { LinkToQueue } from '../../queue/intake/new-task.ts';
import type { Task } from '../../queue/tasks/task.ts';
import { UserError } from '../../utils/errors.ts';
import { nameOf } from '../../views/queue/tasks.ts';
import type { Services } from '../context.ts';
import { listFileOf } from './list-file.ts';
import { type FooterLink, type Post, readPost } from './post.ts';

/** The most links that a reply or a button takes over from an earlier request. */
export const MAX_REUSED_LINKS = 1000;

/** What an earlier message was about. */
export interface Subject {
  /** Each with the mode that it was asked for in. */
  links: LinkToQueue[];
  footer?: FooterLink[];
  document?: ListFile;
  /** For a card or a file of one task. */
  taskId?: number;
  /** A card with more than MAX_REUSED_LINKS. Its links are left out. */
  isTooLarge?: boolean;
}

/** The links of the message that this one replies to: somebody's message, or a card or a file of the bot's. */
export function subjectOfReply(services: Services, ctx: Context): Subject | undefined {
  const replied = ctx.msg?.reply_to_message;
  if (!replied || !ctx.chatId) return undefined;
  if (replied.from?.id === ctx.me.id) return subjectOfOwnMessage(services, ctx.chatId, replied);
  const post = readPost(replied);
  const subject = { links: linksOfPost(post), footer: post.footer, document: listFileOf(replied, post) };
  const isEmpty = subject.links.length === 0 && !subject.footer?.length && !subject.document;
  return isEmpty ? undefined : subject;
}

/** Undefined for a batch whose tasks are gone. */
export function subjectOfBatch(core: CoreHandle, id: number): Subject | undefined {
  const batch = findBatch(core, id);
  if (!batch) return undefined;
  const [collection] = tasksInBatch(core, id, 'collection', 1);
  if (collection && batch.receipt.queued === 1 && batch.receipt.duplicates === 0)
    return { links: [linkOf(collection)] };
  const limit = MAX_REUSED_LINKS + 1;
  const tasks = [...tasksInBatch(core, id, 'own', limit), ...tasksInBatch(core, id, 'duplicate', limit)];
  if (tasks.length > MAX_REUSED_LINKS) return { links: [], isTooLarge: true };
  const archived = batch.receipt.archived.map(({ url, mode }) => ({ url, mode: modeFromWords(mode) }));
  const links = [...tasks.map(linkOf), ...archived];
  return links.length > 0 ? { links, taskId: links.length === 1 ? tasks[0]?.id : undefined } : undefined;
}

function subjectOfOwnMessage({ core, sentMessages }: Services, chatId: number, message: Message): Subject | undefined {
  const stored = sentMessages.subjectOf(chatId, message.message_id);
  const ofBatch = stored?.batchId ? subjectOfBatch(core, stored.batchId) : undefined;
  if (ofBatch) return ofBatch;
  const task = stored?.taskId ? findTask(core, stored.taskId) : taskInHeading(core, message.text ?? '');
  return task && { links: [linkOf(task)], taskId: task.id };
}

/** /clear empties a card's batch, but its heading still names the item. A number in a title names none. */
function taskInHeading(core: CoreHandle, text: string): Task | undefined {
  const [heading = ''] = text.split('\n');
  return [...heading.matchAll(/ #(\d{1,15})/g)]
    .flatMap(([, id]) => findTask(core, Number(id)) ?? [])
    .find((task) => heading.includes(` ${nameOf(task, 300)} #${task.id}`));
}

const linkOf = ({ url, mode, position, entryKey }: Task): LinkToQueue => ({
  url,
  mode: modeFromWords(mode),
  position,
  entryKey,
});

function linksOfPost({ text, hidden }: Post): LinkToQueue[] {
  try {
    const { findings, mode } = readMessage(text, hidden);
    return findings.filter(isLink).map((link) => ({ url: link.url, mode: link.mode ?? mode }));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // The reply may be there to correct a mistyped option.
    return readLines(text, hidden, 0).flatMap(({ findings }) => findings.filter(isLink));
  }
}

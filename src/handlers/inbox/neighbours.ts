import type { Context } from 'grammy';
import type { InboxMessage, InboxStore, MessageContent } from '../../chat/stores/inbox-store.ts';
import { COMMAND, mayContinue, pasteSeam } from '../../links/message.ts';
import { findCommand } from '../commands/catalog.ts';
import { senderKey, senderOf } from '../context.ts';
import { hasOptions } from './options.ts';
import { hasLink } from './post.ts';

// Apps send some single requests as several messages: a long paste, an album, or a link with a comment.

/** The messages of one request arrive tens of milliseconds apart. */
export const TOGETHER_SECONDS = 1;

export type Paste = [InboxMessage, ...InboxMessage[]];

export function groupPastes(messages: InboxMessage[]): Paste[] {
  const groups: Paste[] = [];
  for (const message of messages) {
    const group = groups.findLast(([{ request }]) => senderKey(request) === senderKey(message.request));
    const last = group?.at(-1);
    if (group && last && mayContinue(last.request.text) && !last.isEdit && !message.isEdit) group.push(message);
    else groups.push([message]);
  }
  return groups;
}

/** Such a piece may start anywhere, also at a slash inside a link, so it is not judged as a message of its own. */
export function continuesPaste(inbox: InboxStore, ctx: Context): boolean {
  const text = ctx.message?.text;
  if (text === undefined) return false;
  const isCommand = COMMAND.test(text) && !!findCommand(/\w+/.exec(text)?.[0].toLowerCase());
  const last = inbox.unread().findLast(({ request }) => senderKey(request) === senderKey(senderOf(ctx)));
  return !isCommand && !!last && !last.isEdit && !last.request.document && mayContinue(last.request.text);
}

export function joinPaste(messages: Paste): MessageContent {
  const footer = messages.flatMap(({ request }) => request.footer ?? []);
  const whole: MessageContent = { ...messages[0].request, text: '', hidden: [], footer };
  messages.forEach(({ request }, index) => {
    const before = messages[index - 1]?.request.text;
    if (before !== undefined) whole.text += pasteSeam(before, request.text);
    whole.hidden.push(...request.hidden.map((link) => ({ ...link, offset: link.offset + whole.text.length })));
    whole.text += request.text;
  });
  return whole;
}

/** Options without a link, which is how the comment on a forward or a shared link arrives, just ahead of it. */
export function mayBeComment({ request, isEdit }: InboxMessage): boolean {
  const standsAlone = !isEdit && !request.replied && !request.document && request.text.length < 200;
  return standsAlone && !hasLink(request) && hasOptions(request.text);
}

export function isCommentOn(comment: InboxMessage, message: InboxMessage): boolean {
  const [first, second] = [comment.request, message.request];
  // After an outage a whole backlog is received at once, so the times of sending count too.
  const delay = Math.max(message.receivedAt - comment.receivedAt, (second.sentAt ?? 0) - (first.sentAt ?? 0));
  const follows = comment.id < message.id && delay <= TOGETHER_SECONDS && senderKey(first) === senderKey(second);
  return follows && !message.isEdit && (hasLink(second) || !!second.document) && mayBeComment(comment);
}

/** The message whose caption counts for a file: its own, else its album's only caption, else a comment on it. */
export function captionFor(file: InboxMessage, neighbours: InboxMessage[]): MessageContent {
  if (file.request.text.trim() !== '') return file.request;
  const captions = inSameAlbum(file, neighbours)
    .map(({ request }) => request)
    .filter(({ text }) => text !== '');
  const isShared = captions.every(({ text }) => text === captions[0]?.text);
  const comment = neighbours.findLast((other) => isCommentOn(other, file))?.request;
  return (isShared ? captions[0] : undefined) ?? comment ?? file.request;
}

export const inSameAlbum = ({ request }: InboxMessage, neighbours: InboxMessage[]): InboxMessage[] =>
  neighbours.filter((other) => !!request.album && other.request.album === request.album && !other.isEdit);

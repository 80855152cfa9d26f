import { createHash } from 'node:crypto';
import { Composer, type Context } from 'grammy';
import type { Message } from 'grammy/types';
import type { Cards } from '../../chat/cards/cards.ts';
import { findLinks } from '../../links/find.ts';
import { cookieAdvice, isCookieFile } from '../../links/list.ts';
import { COMMAND } from '../../links/message.ts';
import { originOf, reply, type Services, toast } from '../context.ts';
import { isImportCommand } from '../subscriptions/uploads.ts';
import { InboxStore, type MessageContent } from './inbox-store.ts';
import { ListReader } from './list-reader.ts';
import { MessageReader } from './message-reader.ts';

const KEEP_SECONDS = 7 * 86_400;

/** Whatever no command has claimed: links, lists, and everything else. It goes last. */
export function links(services: Services, cards: Cards): Composer<Context> {
  const { core, writes, signal } = services;
  const inbox = new InboxStore(core.db);
  const readers = [new MessageReader(services, inbox, cards), new ListReader(services, inbox)];
  for (const reader of readers) reader.readAll();
  let album: { id?: string; caption: string } = { caption: '' };
  let prunedAt = 0;

  const composer = new Composer<Context>();
  composer.on(['message', 'edited_message'], async (ctx) => {
    const request = toRequest(ctx, ctx.msg);
    const isEdit = !!ctx.editedMessage;
    if (isCookieFile(request.text)) return reply(services, ctx, cookieAdvice('That message'));
    const isImport = !!request.document && isImportCommand(request.text);
    if (COMMAND.test(request.text) && !hasLinks(request) && !isImport) {
      return isEdit || request.quiet
        ? undefined
        : reply(services, ctx, 'I do not know that command. /help lists them.');
    }
    if (isEdit) request.document = undefined;
    if (request.quiet && !request.document && !hasLinks(request)) return undefined;
    // Only the first file of an album carries the caption.
    const { media_group_id: id } = ctx.msg;
    if (id && request.document && id !== album.id) album = { id, caption: hasLinks(request) ? '' : request.text };
    if (id && request.document) request.text ||= album.caption;

    const version = isEdit
      ? createHash('sha256')
          .update(JSON.stringify([request.text, request.hidden]))
          .digest('base64')
      : '';
    const warn = (cause: string): void =>
      reply(services, ctx, `I cannot store this yet (${cause}). I keep trying, and will answer when it is in.`);
    await writes.untilStored(() => inbox.add(request, version, core.clock()), signal, warn);
    for (const reader of readers) reader.readAll();
    if (core.clock() - prunedAt > 86_400) {
      prunedAt = core.clock();
      writes.tryOnce(() => inbox.prune(prunedAt - KEEP_SECONDS));
    }
    return undefined;
  });
  composer.on('callback_query', (ctx) => toast(ctx, 'That button no longer works.'));
  return composer;
}

const hasLinks = ({ text, hidden }: MessageContent): boolean => hidden.length > 0 || !findLinks(text).next().done;

function toRequest(ctx: Context, message: Message): MessageContent {
  const entities = message.entities ?? message.caption_entities ?? [];
  const request: MessageContent = {
    origin: originOf(ctx),
    userId: ctx.from?.id ?? 0,
    text: message.text ?? message.caption ?? '',
    hidden: entities.flatMap((entity) =>
      entity.type === 'text_link' ? { offset: entity.offset, length: entity.length, url: entity.url } : [],
    ),
    quiet: message.chat.type !== 'private',
  };
  const { document } = message;
  // A forwarded post may carry a video or a picture as a file; then its caption is what was meant.
  const isMedia =
    /^(?:video|image)\//.test(document?.mime_type ?? '') && !/\.(?:txt|csv)$/i.test(document?.file_name ?? '');
  if (!document || message.animation || (isMedia && (request.quiet || hasLinks(request)))) return request;
  return {
    ...request,
    document: { fileId: document.file_id, name: document.file_name ?? 'The file', bytes: document.file_size },
  };
}

import type { Message } from 'grammy/types';
import type { ListFile } from '../../chat/stores/inbox-store.ts';
import { hasLink, type Post } from './post.ts';

/** The file of a message, unless it is a video or a picture that only goes with the caption. */
export function listFileOf(message: Message, caption: Post): ListFile | undefined {
  const { document, animation, media_group_id: album, chat } = message;
  if (!document || animation) return undefined;
  const { file_id: fileId, file_name: name = 'The file', file_size: bytes, mime_type: type = '' } = document;
  const isMedia = /^(?:video|image|audio)\//.test(type) && !/\.(?:txt|csv|m3u8?|pls)$/i.test(name);
  // Sent alone to the bot, such a file is read all the same, so that its sender learns why it is no list.
  const isAttachment = isMedia && (chat.type !== 'private' || !!album || hasLink(caption));
  return isAttachment ? undefined : { fileId, name, bytes };
}

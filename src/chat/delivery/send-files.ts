import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Api, InputFile } from 'grammy';
import type { Message } from 'grammy/types';
import { addressTo, asApiSignal, type TelegramSettings } from '../../bot-api/client.ts';
import { isRefusal } from '../../bot-api/failures.ts';
import type { Origin } from '../../bot-api/origin.ts';
import { shorten } from '../../utils/format.ts';
import { type Keyboard, replyMarkup } from '../messaging/text.ts';
import type { SentMessage } from '../stores/sent-message-store.ts';
import { CLOUD_LIMIT, type Upload, type Uploaded } from './upload.ts';
import { NotLocalError } from './upload-failure.ts';

const MAX_CAPTION_LENGTH = 1000;
const TAKES_NO_PATHS = /HTTP URL/;
const CANNOT_READ_PATH = /file path|can't (?:open|read|get stat)|No such file|Permission denied/i;

/** One file, or the videos of an album. */
export interface FileMessage {
  origin: Origin;
  files: (Upload | Uploaded)[];
  caption: string;
  /** An album cannot have any. */
  buttons?: Keyboard;
  isSilent?: boolean;
}

export interface SentFile extends SentMessage {
  uploaded?: Uploaded;
}

/** Gives a local server the paths of large files, and streams them from the disk when it cannot read those. */
export async function sendFiles(
  api: Api,
  settings: TelegramSettings,
  message: FileMessage,
  signal: AbortSignal,
): Promise<SentFile[]> {
  const uploads = message.files.filter((file) => 'path' in file);
  const isLarge = uploads.some(({ bytes }) => bytes > CLOUD_LIMIT);
  const triesPaths = isLarge || (!!settings.TELEGRAM_LOCAL_SERVER && uploads.length > 0);
  try {
    if (triesPaths) return await send(api, message, byPath, signal);
  } catch (error) {
    if (isLarge && isRefusal(error, TAKES_NO_PATHS)) throw new NotLocalError();
    if (!isRefusal(error, TAKES_NO_PATHS) && !isRefusal(error, CANNOT_READ_PATH)) throw error;
  }
  return send(api, message, byStream, signal);
}

const byPath = (path: string): string => pathToFileURL(path).href;

// grammY does not quote the name, and the server decodes it.
const byStream = (path: string): InputFile => new InputFile(path, encodeURIComponent(basename(path)));

async function send(
  api: Api,
  { origin, files, caption, buttons, isSilent }: FileMessage,
  sourceOf: (path: string) => string | InputFile,
  stop: AbortSignal,
): Promise<SentFile[]> {
  const signal = asApiSignal(stop);
  const address = { ...addressTo(origin), disable_notification: isSilent || undefined };
  // An album shows a caption only when just one of its videos has one.
  const parts = files.map((file, index) => ({
    kind: file.kind,
    media: 'path' in file ? sourceOf(file.path) : file.fileId,
    fields: {
      ...('path' in file && fieldsOf(file)),
      caption: (index === 0 && shorten(caption, MAX_CAPTION_LENGTH)) || undefined,
      supports_streaming: file.kind === 'video' || undefined,
    },
  }));
  const [only] = parts;
  if (only && parts.length === 1) {
    const method = ({ video: 'sendVideo', audio: 'sendAudio', document: 'sendDocument' } as const)[only.kind];
    const options = { ...address, ...only.fields, reply_markup: replyMarkup(buttons) };
    return [toSentFile(await api[method](origin.chatId, only.media, options, signal))];
  }
  const videos = parts.map(({ media, fields }) => ({ type: 'video' as const, media, ...fields }));
  return Array.from(await api.sendMediaGroup(origin.chatId, videos, address, signal), toSentFile);
}

const fieldsOf = ({ details, thumbnail }: Upload) => ({
  ...details,
  thumbnail: thumbnail && new InputFile(thumbnail, 'thumbnail.jpg'),
});

/** Telegram may store a file as another kind than it was sent as, and its id works only as that kind. */
function toSentFile(message: Message): SentFile {
  const kind = (['video', 'audio', 'document'] as const).find((name) => message[name]);
  const fileId = kind && message[kind]?.file_id;
  const uploaded = kind && fileId ? { kind, fileId } : undefined;
  return { chatId: message.chat.id, messageId: message.message_id, uploaded };
}

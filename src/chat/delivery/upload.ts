import { stat } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Api, InputFile } from 'grammy';
import { probe, videoStreamOf } from '../../media/ffmpeg.ts';
import { displaySize, thumbnailOf } from '../../media/picture.ts';
import { addressTo, asApiSignal, mayBeLocal, type TelegramSettings } from '../../telegram/client.ts';
import type { Origin } from '../../telegram/origin.ts';
import { onDisk } from '../../utils/disk.ts';
import { shorten } from '../../utils/format.ts';

/** Telegram does not say how it counts its 50 MB, so this is the smaller reading. */
export const CLOUD_LIMIT = 50_000_000;
const LOCAL_LIMIT = 2_000_000_000;

export type MediaKind = 'video' | 'audio' | 'document';

export interface Uploaded {
  kind: MediaKind;
  fileId: string;
}

/** A file that is ready to go: all the slow looking at it is done. */
export interface Upload {
  kind: MediaKind;
  file: InputFile | string;
  details: {
    width?: number;
    height?: number;
    duration?: number;
    title?: string;
    performer?: string;
    thumbnail?: InputFile;
  };
}

export const uploadLimit = (settings: TelegramSettings): number => (mayBeLocal(settings) ? LOCAL_LIMIT : CLOUD_LIMIT);

/** Telegram works out size and length only for small files; without them iOS shows a square black video. */
export async function prepareUpload(
  path: string,
  title: string,
  settings: TelegramSettings,
  scratch: string,
): Promise<Upload> {
  const byPath = settings.TELEGRAM_LOCAL_SERVER || (await onDisk(() => stat(path))).size > CLOUD_LIMIT;
  // grammY does not quote the name, and the server decodes it.
  const file = byPath ? pathToFileURL(path).href : new InputFile(path, encodeURIComponent(basename(path)));
  const extension = extname(path).toLowerCase();
  const probed = ['.mp4', '.m4v', '.mov', '.mp3', '.m4a'].includes(extension)
    ? await probe(path).catch(() => undefined)
    : undefined;
  if (!probed) return { kind: 'document', file, details: {} };
  const duration = Math.max(Math.round(probed.format.duration), 1);
  const video = videoStreamOf(probed);
  const hasPicture = probed.streams.some((stream) => stream.codec_type === 'video');
  const jpeg = hasPicture
    ? await thumbnailOf(path, video ? Math.min(probed.format.duration / 10, 10) : 0, scratch)
    : undefined;
  const thumbnail = jpeg && new InputFile(jpeg, 'thumbnail.jpg');
  if (video) return { kind: 'video', file, details: { ...displaySize(video), duration, thumbnail } };
  const { tags } = probed.format;
  return { kind: 'audio', file, details: { title: tags.title ?? title, performer: tags.artist, duration, thumbnail } };
}

/** Streams the file from disk. */
export async function sendUpload(
  api: Api,
  origin: Origin,
  { kind, file, details }: Upload,
  caption: string,
  stop: AbortSignal,
): Promise<Uploaded> {
  const options = { ...addressTo(origin), ...details, caption: shorten(caption, 1000) || undefined };
  const signal = asApiSignal(stop);
  const message =
    kind === 'video'
      ? await api.sendVideo(origin.chatId, file, { ...options, supports_streaming: true }, signal)
      : await api[kind === 'audio' ? 'sendAudio' : 'sendDocument'](origin.chatId, file, options, signal);
  // Telegram may file it as another kind than it was sent as, and its id works only as that kind.
  const stored = message as Partial<Record<MediaKind, { file_id: string }>>;
  const storedAs = ([kind, 'video', 'audio', 'document'] as const).find((name) => stored[name]) ?? kind;
  return { kind: storedAs, fileId: stored[storedAs]?.file_id ?? '' };
}

import { stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { mayBeLocal, type TelegramSettings } from '../../bot-api/client.ts';
import { type Probe, probe, videoStreamOf } from '../../media/ffmpeg.ts';
import { displaySize, thumbnailOf } from '../../media/picture.ts';
import { isMp4, playableCopy } from '../../media/playable.ts';
import { onDisk } from '../../utils/disk/disk.ts';

/** Telegram does not say how it counts its 50 MB, so this is the smaller reading. */
export const CLOUD_LIMIT = 50_000_000;
const LOCAL_LIMIT = 2_000_000_000;
/** Parts are not made smaller than this for a gateway that refuses them. */
export const SMALLEST_PART = 4_000_000;

export type MediaKind = 'video' | 'audio' | 'document';

/** A file that Telegram already has. */
export interface Uploaded {
  kind: MediaKind;
  fileId: string;
}

/** A file on the disk that is ready to go: all the slow looking at it is done. */
export interface Upload {
  kind: MediaKind;
  path: string;
  bytes: number;
  details?: { width?: number; height?: number; duration?: number; title?: string; performer?: string };
  thumbnail?: Buffer;
}

export interface UploadContext {
  settings: TelegramSettings;
  /** For temporary files. The caller removes it when the upload is over. */
  folder: string;
  signal: AbortSignal;
}

export const uploadLimit = (settings: TelegramSettings): number => (mayBeLocal(settings) ? LOCAL_LIMIT : CLOUD_LIMIT);

/** Telegram works out size and length only for small files; without them iOS shows a square black video. */
export async function prepareUpload(stored: string, title: string, context: UploadContext): Promise<Upload> {
  const { path, bytes, probed } = await choosePlayable(stored, context);
  const isMedia = !!probed && (isMp4(probed) || extname(path).toLowerCase() === '.mp3');
  if (!isMedia) return { kind: 'document', path, bytes };
  const { duration: seconds, tags } = probed.format;
  const duration = Math.max(Math.round(seconds), 1);
  const video = videoStreamOf(probed);
  const hasPicture = probed.streams.some((stream) => stream.codec_type === 'video');
  const pictureSecond = video ? Math.min(seconds / 10, 10) : 0;
  const thumbnail = hasPicture ? await thumbnailOf(path, pictureSecond, context.folder) : undefined;
  if (video) return { kind: 'video', path, bytes, thumbnail, details: { ...displaySize(video), duration } };
  const details = { title: tags.title ?? title, performer: tags.artist, duration };
  return { kind: 'audio', path, bytes, thumbnail, details };
}

interface Inspected extends Pick<Upload, 'path' | 'bytes'> {
  probed: Probe | undefined;
}

/** The stored file, or a copy that plays better. */
async function choosePlayable(path: string, { settings, folder, signal }: UploadContext): Promise<Inspected> {
  const stored = await inspect(path, signal);
  const copyPath = stored.probed && (await playableCopy(path, stored.probed, join(folder, 'playable'), signal));
  if (!copyPath) return stored;
  const copy = await inspect(copyPath, signal);
  const outgrewLimit = [CLOUD_LIMIT, uploadLimit(settings)].some(
    (limit) => stored.bytes <= limit && copy.bytes > limit,
  );
  return copy.probed && !outgrewLimit ? copy : stored;
}

async function inspect(path: string, signal: AbortSignal): Promise<Inspected> {
  const { size } = await onDisk(() => stat(path));
  return { path, bytes: size, probed: await probe(path, signal).catch(() => undefined) };
}

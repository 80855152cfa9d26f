import { ffmpeg, inputArguments } from '../../media/ffmpeg.ts';
import { KeyedMutex } from '../../utils/async/keyed-mutex.ts';
import { HttpError } from '../http/errors.ts';
import { requireOnDisk } from './on-disk.ts';

const MAX_SUBTITLE_BYTES = 20 * 1024 ** 2;
const FFMPEG_MS = 20_000;

const conversions = new KeyedMutex();

/** A browser's player reads no other format. */
export async function toWebVtt(path: string): Promise<string> {
  const { size } = await requireOnDisk(path);
  if (size > MAX_SUBTITLE_BYTES) throw new HttpError('refused', 'These subtitles are too large to convert.');
  const { exitCode, stdout } = await conversions.run('ffmpeg', () =>
    ffmpeg([...inputArguments(path), '-map', '0:s:0', '-f', 'webvtt', 'pipe:1'], AbortSignal.timeout(FFMPEG_MS)),
  );
  if (exitCode !== 0) throw new HttpError('refused', 'These subtitles cannot be converted to WebVTT.');
  return stdout;
}

/** yt-dlp puts the language before the extension, as in `Title.pt-BR.srt`. */
export const languageOf = (path: string): string => /\.([a-z]{2,3}(?:[-_][\w-]+)?)\.\w+$/i.exec(path)?.[1] ?? 'und';

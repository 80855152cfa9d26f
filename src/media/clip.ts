import { rename } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import type { ResultOf } from '../attempt/outcome.ts';
import { failed } from '../attempt/outcome.ts';
import { onDisk, statOf } from '../utils/disk/disk.ts';
import { lastLine } from '../utils/format.ts';
import { ffmpeg, inputArguments, probe } from './ffmpeg.ts';

const SUBTITLE_CODECS: Record<string, string> = { mp4: 'mov_text', mov: 'mov_text', mkv: 'srt', webm: 'webvtt' };
/** In these a cover is an attachment, which ffmpeg would copy as a second video. */
const COVER_IS_NO_STREAM = ['mkv', 'mka', 'webm', 'ogg', 'oga', 'opus'];

export const clipAfterEnd = (): ResultOf<'failed'> => failed('no_format', 'The clip starts after the video ends');

/** Asked for a range past the end, ffmpeg succeeds with a file that plays nothing. */
export const playsNothing = async (path: string, signal: AbortSignal): Promise<boolean> =>
  !(await probe(path, signal))?.format.duration;

/**
 * Cuts a whole video and its subtitle files down to a range, in place and without re-encoding, and embeds those.
 * `extension` is that of the video's real container.
 */
export async function cutLocally(
  { path, extension }: { path: string; extension: string },
  subtitles: string[],
  [from, to]: [number, number | null],
  signal: AbortSignal,
): Promise<ResultOf<'failed'> | undefined> {
  if (from >= ((await probe(path, signal))?.format.duration || Infinity)) return clipAfterEnd();
  const length = to === null ? [] : ['-t', String(to - from)];
  const range = ['-ss', String(from), ...length];

  const codec = SUBTITLE_CODECS[extension];
  const embedded: string[] = [];
  for (const subtitle of subtitles) {
    // Subtitles have no keyframes to seek to, so theirs is a range of the output.
    const problem = await rewrite(
      subtitle,
      extname(subtitle).slice(1),
      [...inputArguments(subtitle), ...range],
      signal,
    );
    const hasCues = problem === undefined && ((await statOf(subtitle))?.size ?? 0) > 'WEBVTT\n\n'.length;
    if (codec && hasCues) embedded.push(subtitle);
  }
  const inputs = [...range, ...[path, ...embedded].flatMap(inputArguments)];
  const pictures = COVER_IS_NO_STREAM.includes(extension) ? '0:V?' : '0:v?';
  const streams = ['-map', pictures, '-map', '0:a?', '-map_chapters', '-1', '-c', 'copy'];
  const tracks = embedded.flatMap((subtitle, index) => {
    const language = basename(subtitle).split('.')[1];
    return ['-map', `${index + 1}`, `-c:s:${index}`, codec ?? '', `-metadata:s:s:${index}`, `title=${language}`];
  });
  const problem = await rewrite(path, extension, [...inputs, ...length, ...streams, ...tracks], signal);
  return problem === undefined ? undefined : failed('postprocess', `The clip could not be cut: ${problem}`);
}

/**
 * A part that is copied out of a FLAC file keeps the whole file's header, and with it its duration. Encoding it anew
 * loses nothing. When that fails, the file stays as it was.
 */
export async function renewFlacHeader(path: string, signal: AbortSignal): Promise<void> {
  if (extname(path) !== '.flac') return;
  await rewrite(path, 'flac', [...inputArguments(path), '-map', '0', '-c', 'copy', '-c:a', 'flac'], signal);
}

/** Replaces a file with ffmpeg's output. Returns ffmpeg's complaint when it fails. */
async function rewrite(
  path: string,
  extension: string,
  args: string[],
  signal: AbortSignal,
): Promise<string | undefined> {
  const target = join(dirname(path), `clip.${extension}`);
  const { exitCode, stderr } = await ffmpeg([...args, `file:${target}`], signal);
  if (exitCode !== 0) return lastLine(stderr);
  await onDisk(() => rename(target, path));
  return undefined;
}

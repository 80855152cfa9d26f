import { renameSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import type { ResultOf } from '../attempt/outcome.ts';
import { failed } from '../attempt/outcome.ts';
import { lastLine } from '../utils/format.ts';
import { ffmpeg, inputArguments, probe } from './ffmpeg.ts';

const SUBTITLE_CODECS: Record<string, string> = {
  '.mp4': 'mov_text',
  '.mov': 'mov_text',
  '.mkv': 'srt',
  '.webm': 'webvtt',
};

export const clipAfterEnd = (): ResultOf<'failed'> => failed('no_format', 'The clip starts after the video ends');

/** Asked for a range past the end, ffmpeg succeeds with a file that plays nothing. */
export const playsNothing = async (path: string, signal: AbortSignal): Promise<boolean> =>
  !(await probe(path, signal))?.format.duration;

/** Cuts a whole video and its subtitle files down to a range, in place and without re-encoding, and embeds those. */
export async function cutLocally(
  folder: string,
  media: string,
  subtitles: string[],
  [from, to]: [number, number | null],
  signal: AbortSignal,
): Promise<ResultOf<'failed'> | undefined> {
  const length = to === null ? [] : ['-t', String(to - from)];
  const range = ['-ss', String(from), ...length];
  const rewrite = async (name: string, args: string[]): Promise<string | undefined> => {
    const target = join(folder, `clip${extname(name)}`);
    const { exitCode, stderr } = await ffmpeg([...args, `file:${target}`], signal);
    if (exitCode !== 0) return lastLine(stderr);
    renameSync(target, join(folder, name));
    return undefined;
  };
  if (from >= ((await probe(join(folder, media), signal))?.format.duration || Infinity)) return clipAfterEnd();

  const codec = SUBTITLE_CODECS[extname(media)];
  const embedded: string[] = [];
  // Subtitles have no keyframes to seek to, so theirs is a range of the output.
  for (const name of subtitles) {
    const problem = await rewrite(name, [...inputArguments(join(folder, name)), ...range]);
    if (codec && problem === undefined && statSync(join(folder, name)).size > 'WEBVTT\n\n'.length) embedded.push(name);
  }
  const inputs = [...range, ...[media, ...embedded].flatMap((name) => inputArguments(join(folder, name)))];
  const tracks = embedded.flatMap((name, index) => [
    '-map',
    `${index + 1}`,
    `-c:s:${index}`,
    codec ?? '',
    `-metadata:s:s:${index}`,
    `title=${name.split('.')[1]}`,
  ]);
  const problem = await rewrite(media, [
    ...inputs,
    ...length,
    '-map',
    '0:v?',
    '-map',
    '0:a?',
    '-map_chapters',
    '-1',
    '-c',
    'copy',
    ...tracks,
  ]);
  return problem === undefined ? undefined : failed('postprocess', `The clip could not be cut: ${problem}`);
}

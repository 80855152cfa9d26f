import { mkdirSync, renameSync, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, extname, join } from 'node:path';
import { onDisk } from '../utils/disk/disk.ts';
import { UserError } from '../utils/errors.ts';
import { namesIn, removeTree } from '../utils/files.ts';
import { lastLine } from '../utils/format.ts';
import { COPY_STREAMS, ffmpeg, inputArguments, probe } from './ffmpeg.ts';

const TRIES = 5;

/** Cuts at keyframes, without re-encoding, into playable parts of at most `limit` bytes. Returns their paths in order. */
export async function splitIntoParts(
  path: string,
  limit: number,
  folder: string,
  signal: AbortSignal,
): Promise<string[]> {
  const extension = extname(path);
  const duration = (await probe(path, signal))?.format.duration ?? 0;
  let seconds = (duration * limit * 0.9) / (await onDisk(() => stat(path))).size;
  for (let tries = 0; tries < TRIES && seconds > 0; tries++) {
    removeTree(folder);
    mkdirSync(folder, { recursive: true });
    const faststart = ['.mp4', '.m4a', '.mov'].includes(extension)
      ? ['-segment_format_options', 'movflags=+faststart']
      : [];
    const segments = ['-f', 'segment', '-segment_time', seconds.toFixed(2), '-reset_timestamps', '1', ...faststart];
    const target = join(folder.replaceAll('%', '%%'), `%05d${extension}`);
    const { exitCode, stderr } = await ffmpeg([...inputArguments(path), ...COPY_STREAMS, ...segments, target], signal);
    if (exitCode !== 0) throw new UserError(`ffmpeg could not cut it: ${lastLine(stderr)}`, 'refused');
    const parts = namesIn(folder)
      .sort()
      .map((name) => join(folder, name));
    const largest = Math.max(...parts.map((part) => statSync(part).size));
    if (largest <= limit)
      return parts.map((part, index) =>
        rename(part, `${[...basename(path, extension)].slice(0, 50).join('')} part ${index + 1}${extension}`),
      );
    // The bit rate is uneven, so the length is set by the densest part.
    seconds *= (limit * 0.85) / largest;
  }
  throw new UserError('its keyframes are too far apart to cut it without re-encoding', 'refused');
}

function rename(path: string, name: string): string {
  const target = join(path, '..', name);
  renameSync(path, target);
  return target;
}

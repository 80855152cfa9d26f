import { basename, extname, join } from 'node:path';
import { UserError } from '../utils/errors.ts';
import { lastLine } from '../utils/format.ts';
import { capture } from '../utils/processes.ts';
import { COPY_STREAMS, ffmpeg, inputArguments, type Probe, probe, videoStreamOf } from './ffmpeg.ts';

/** For a part's headers and tags. */
const MARGIN = 0.99;
/** A cut lies this far ahead of its keyframe, since ffprobe rounds times. */
const CUT_LEAD_SECONDS = 0.0005;
/** Seeking is inexact in some containers, so reading begins this far ahead of a part. */
const SEEK_LEAD_SECONDS = 20;
/** Sound can be cut at every packet, which is far more places than a plan needs. */
const SOUND_STEP_SECONDS = 1;
const MAX_NAME_LENGTH = 50;

/** A stretch of a file, by the decoding times of its packets. Null is the file's own start or end. */
export interface Part {
  start: number | null;
  end: number | null;
  /** An estimate that errs on the large side. */
  bytes: number;
}

/** Where to cut a file so that each part plays and has at most `limit` bytes. With `from`, only the rest from that cut. */
export async function planParts(
  path: string,
  limit: number,
  signal: AbortSignal,
  from: Part['start'] = null,
): Promise<Part[]> {
  const parts: Part[] = [];
  for (const piece of await smallestParts(path, signal)) {
    if (from !== null && (piece.start ?? -Infinity) < from) continue;
    if (piece.bytes > limit * MARGIN)
      throw new UserError('its keyframes are too far apart to cut it without re-encoding', 'refused');
    const last = parts.at(-1);
    const fitsInLast = last && last.bytes + piece.bytes <= limit * MARGIN;
    if (fitsInLast) Object.assign(last, { end: piece.end, bytes: last.bytes + piece.bytes });
    else parts.push(piece);
  }
  return parts;
}

/** Copies one part into `folder`, without re-encoding, and returns its path. `number` counts from 1. */
export async function cutPart(
  path: string,
  { start, end }: Part,
  { folder, number }: { folder: string; number: number },
  signal: AbortSignal,
): Promise<string> {
  const extension = extname(path);
  const stem = [...basename(path, extension)].slice(0, MAX_NAME_LENGTH).join('');
  const target = join(folder, `${stem} part ${number}${extension}`);
  const seeks = start !== null && start > SEEK_LEAD_SECONDS;
  const args = [
    ...(seeks ? ['-seek_timestamp', '1', '-ss', (start - SEEK_LEAD_SECONDS).toFixed(6)] : []),
    '-copyts',
    ...inputArguments(path),
    ...COPY_STREAMS,
    // As options of the output, these go by decoding times, so every packet is in exactly one part.
    ...(start === null ? [] : ['-ss', start.toFixed(6)]),
    ...(end === null ? [] : ['-to', end.toFixed(6)]),
    ...['-map_chapters', '-1', '-avoid_negative_ts', 'make_zero'],
    ...(['.mp4', '.m4a', '.mov'].includes(extension) ? ['-movflags', '+faststart'] : []),
  ];
  const { exitCode, stderr } = await ffmpeg([...args, `file:${target}`], signal);
  if (exitCode !== 0) throw new UserError(`ffmpeg could not cut it: ${lastLine(stderr)}`, 'refused');
  return target;
}

/** The stretches from each keyframe to the next. */
async function smallestParts(path: string, signal: AbortSignal): Promise<Part[]> {
  const probed = await probe(path, signal);
  const video = probed && videoStreamOf(probed);
  const leading = video ?? probed?.streams.find((stream) => stream.codec_type === 'audio');
  if (!probed || !leading) throw new UserError('it is no video or audio that can be cut', 'refused');
  const leadingIndex = String(probed.streams.indexOf(leading));
  const step = video ? 0 : SOUND_STEP_SECONDS;
  const storedSize = storedSizeIn(probed);

  let current: Part = { start: null, end: null, bytes: 0 };
  const pieces = [current];
  let lastTime: number | undefined;
  let runsBackwards = false;
  const readPacket = (line: string): void => {
    const [index, dts, size, flags] = line.split(',');
    if (!flags) return;
    const time = Number(dts) - CUT_LEAD_SECONDS;
    const isKeyframe = index === leadingIndex && flags.includes('K');
    if (isKeyframe && time < (lastTime ?? -Infinity)) runsBackwards = true;
    const canCut = isKeyframe && lastTime !== undefined && time > Math.max(lastTime + step, 0);
    if (canCut) {
      current.end = time;
      current = { start: time, end: null, bytes: 0 };
      pieces.push(current);
    }
    // Matroska gives its first packets no decoding time.
    if (canCut || (isKeyframe && lastTime === undefined)) lastTime = Number.isFinite(time) ? time : 0;
    current.bytes += storedSize(Number(size));
  };
  const entries = ['-of', 'csv=p=0', '-show_entries', 'packet=stream_index,dts_time,size,flags'];
  const args = ['-v', 'error', ...entries, ...inputArguments(path)];
  const { exitCode, stderr } = await capture('ffprobe', args, signal, readPacket);
  if (exitCode !== 0) throw new UserError(`ffprobe could not read it: ${lastLine(stderr)}`, 'refused');
  if (runsBackwards) throw new UserError('its timestamps start over, so a cut could lose some of it', 'refused');
  return pieces;
}

/** A packet's size with what the container adds. MPEG-TS pads it to blocks of 188 bytes, each with a header. */
function storedSizeIn({ format }: Probe): (bytes: number) => number {
  if (format.format_name === 'mpegts') return (bytes) => Math.ceil(bytes * 1.03) + 400;
  return (bytes) => bytes + 32;
}

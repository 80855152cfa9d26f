import { createRequire } from 'node:module';
import type * as Mediabunny from 'mediabunny';
import { COPY_STREAMS, ffmpeg, inputArguments, probe } from '../../media/ffmpeg.ts';

export interface Measurement {
  /** The usual extension of the container that the file really is. */
  extension: string;
  /** Up to the end of the last packet that can be read. */
  seconds: number;
  /** What the file's header says, where that is not a guess. */
  claimedSeconds: number | undefined;
}

let mediabunny: typeof Mediabunny | undefined;

/** Its single-file build loads in a third of the time that its modules take. */
export function loadMediabunny(): typeof Mediabunny {
  mediabunny ??= createRequire(import.meta.url)('mediabunny') as typeof Mediabunny;
  return mediabunny;
}

/** Reads the last packet of each track, in about a millisecond. Undefined when that cannot be done. */
export async function measureInProcess(path: string): Promise<Measurement | undefined> {
  const { Input, FilePathSource, EncodedPacketSink, MP4, QTFF, MATROSKA, WEBM, MP3, WAVE, OGG, FLAC, ADTS, MPEG_TS } =
    loadMediabunny();
  const formats: Mediabunny.InputFormat[] = [MP4, QTFF, MATROSKA, WEBM, WAVE, OGG, FLAC, MP3, ADTS, MPEG_TS];
  const extensions = ['mp4', 'mov', 'mkv', 'webm', 'wav', 'ogg', 'flac', 'mp3', 'aac', 'ts'];
  const input = new Input({ source: new FilePathSource(path), formats });
  try {
    const format = await input.getFormat();
    const lengths: number[] = [];
    for (const track of await input.getTracks()) {
      if (track.type !== 'video' && track.type !== 'audio') continue;
      const last = await new EncodedPacketSink(track).getPacket(Infinity);
      if (!last) return undefined;
      lengths.push(last.timestamp + last.duration - Math.max(await track.getFirstTimestamp(), 0));
    }
    if (lengths.length === 0) return undefined;
    const claimed = format === MP3 ? null : await input.getDurationFromMetadata();
    return {
      extension: extensions[formats.indexOf(format)] ?? 'mp4',
      seconds: Math.max(...lengths),
      claimedSeconds: claimed ? claimed - Math.max(await input.getFirstTimestamp(), 0) : undefined,
    };
  } catch {
    return undefined;
  } finally {
    input.dispose();
  }
}

/** Has ffmpeg read every packet. Undefined when the file is no media, or ffmpeg finds it cut off. */
export async function measureWithFfmpeg(path: string, signal: AbortSignal): Promise<Measurement | undefined> {
  const copy = [...COPY_STREAMS, '-f', 'null', '-progress', 'pipe:1', '-stats_period', '3600', '-'];
  const [probed, read] = await Promise.all([
    probe(path, signal),
    ffmpeg(['-v', 'warning', ...inputArguments(path), ...copy], signal),
  ]);
  if (!probed || read.exitCode !== 0 || /partial file|ended prematurely|truncat/i.test(read.stderr)) return undefined;
  const seconds = Number([...read.stdout.matchAll(/^out_time_us=(\d+)/gm)].at(-1)?.[1] ?? 0) / 1e6;
  const name = probed.format.format_name.split(',')[0] ?? '';
  return {
    extension: { mov: 'mp4', matroska: 'mkv', mpegts: 'ts', mpeg: 'mpg', asf: 'wmv', live_flv: 'flv' }[name] ?? name,
    seconds,
    claimedSeconds: read.stderr.includes('Estimating duration') ? undefined : probed.format.duration,
  };
}

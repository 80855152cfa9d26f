import { createRequire } from 'node:module';
import type * as Mediabunny from 'mediabunny';
import type { Picture } from '../../attempt/upgrade.ts';
import { type PacketScan, type StreamSpan, scanPackets } from '../../media/packets.ts';
import { statedMp3Seconds } from './framing/audio-frames.ts';
import { type Bytes, type Ending, withBytes } from './framing/bytes.ts';

/** These containers state no duration. */
const WITHOUT_DURATION = ['mpegts', 'mpeg'];
const SLIDE_SECONDS = 1;
const MIN_GAP_SECONDS = 0.4;

/** Times are in seconds, and are those of picture and sound alone. */
export interface Measurement {
  /** ffmpeg's name for the container that the file really is. */
  container: string;
  hasPicture: boolean;
  hasSound: boolean;
  /** Only mediabunny tells. */
  picture?: Picture;
  /** When the first packet plays. */
  start: number;
  /** From there to the end of the last packet that can be read. */
  seconds: number;
  /** What the file's header says, where that is no estimate and can be held against the packets. */
  statedSeconds: number | undefined;
  /** How long the last packet, or a subtitle, may go on. Only ffprobe tells. */
  lingersUntil?: number;
  /** What ffprobe's complaints say about the end of the file. */
  ending?: Ending;
}

let mediabunny: typeof Mediabunny | undefined;

/** Its single-file build loads in a third of the time that its modules take. */
export function loadMediabunny(): typeof Mediabunny {
  if (mediabunny) return mediabunny;
  mediabunny = createRequire(import.meta.url)('mediabunny') as typeof Mediabunny;
  // It would print a warning for each codec that it does not know.
  mediabunny.Logging.level = mediabunny.LogLevel.Silent;
  return mediabunny;
}

/** Reads the last packet of each track, in about a millisecond. Undefined when that cannot be done. */
export function measureInProcess(file: Bytes): Promise<Measurement | undefined> {
  return withInput(file, async (input, container) => {
    const tracks = await mediaTracksOf(input);
    const ends: number[] = [];
    for (const track of tracks) {
      const last = await new (loadMediabunny().EncodedPacketSink)(track).getPacket(Infinity);
      if (!last) return undefined;
      ends.push(last.timestamp + last.duration);
    }
    if (ends.length === 0) return undefined;
    const start = Math.max(await input.getFirstTimestamp(), 0);
    const statedEnd = container === 'mp3' ? await statedMp3Seconds(file) : await input.getDurationFromMetadata();
    return {
      container,
      hasPicture: tracks.some(({ type }) => type === 'video'),
      hasSound: tracks.some(({ type }) => type === 'audio'),
      picture: await pictureAmong(tracks),
      start,
      seconds: Math.max(...ends) - start,
      statedSeconds: statedEnd ? statedEnd - start : undefined,
    };
  });
}

/** Reads every packet. Undefined when the file is no media. */
export async function measureWithFfprobe(
  path: string,
  file: Bytes,
  signal: AbortSignal,
): Promise<Measurement | undefined> {
  const scan = await scanPackets(path, signal);
  const media = scan ? mediaStreamsOf(scan) : [];
  if (!scan || media.length === 0) return undefined;
  const start = Math.max(Math.min(...media.map((stream) => stream.start)), 0);
  const isEstimate = scan.log.includes('Estimating duration') || WITHOUT_DURATION.includes(scan.container);
  const duration = isEstimate ? undefined : scan.duration;
  const otherEnds = scan.streams.filter(({ type }) => type === 'subtitle' || type === 'data').map(({ end }) => end);
  const isWebm = scan.container === 'matroska' && (await file.from(0, 64)).includes('webm');
  return {
    container: isWebm ? 'webm' : scan.container,
    hasPicture: media.some(({ type }) => type === 'video'),
    hasSound: media.some(({ type }) => type === 'audio'),
    start,
    seconds: Math.max(...media.map(({ end }) => end), start) - start,
    statedSeconds: scan.container === 'mp3' ? await statedMp3Seconds(file) : duration,
    lingersUntil: Math.max(...otherEnds, ...media.map((stream) => latestEndOf(stream, duration ?? 0))),
    ending: endingIn(scan.log),
  };
}

/** As mediabunny names it, such as `avc` or `vp9`. Undefined for sound alone, and for a file that it cannot read. */
export const videoCodecOf = (path: string): Promise<string | undefined> =>
  withBytes(path, (file) =>
    withInput(file, async (input) => (await (await input.getPrimaryVideoTrack())?.getCodec()) ?? undefined),
  );

/** The stretches in which the sound, or else the picture, has no packets. */
export async function findGaps(path: string): Promise<{ from: number; to: number }[]> {
  const times = (await withBytes(path, (file) => withInput(file, packetTimes))) ?? [];
  const steps = Float64Array.from(times.slice(1), (time, index) => time - (times[index] ?? 0));
  const usual = steps.toSorted()[Math.floor(steps.length / 2)] ?? 0;
  if (usual >= SLIDE_SECONDS) return [];
  const longest = Math.max(4 * usual, MIN_GAP_SECONDS);
  return times.flatMap((from, index) => {
    const step = steps[index] ?? 0;
    return step > longest ? { from, to: from + step } : [];
  });
}

async function packetTimes(input: Mediabunny.Input): Promise<number[]> {
  const tracks = await mediaTracksOf(input);
  const track = tracks.find(({ type }) => type === 'audio') ?? tracks[0];
  if (!track) return [];
  const sink = new (loadMediabunny().EncodedPacketSink)(track);
  const times: number[] = [];
  for await (const packet of sink.packets(undefined, undefined, { metadataOnly: true })) times.push(packet.timestamp);
  return times.sort((a, b) => a - b);
}

/** Undefined when mediabunny cannot read the file. */
async function withInput<T>(
  file: Bytes,
  read: (input: Mediabunny.Input, container: string) => Promise<T>,
): Promise<T | undefined> {
  const { Input, CustomSource, MP4, QTFF, MATROSKA, WEBM, WAVE, OGG, FLAC, MP3, ADTS, MPEG_TS } = loadMediabunny();
  const containers = new Map<Mediabunny.InputFormat, string>([
    [MP4, 'mov'],
    [QTFF, 'mov'],
    [MATROSKA, 'matroska'],
    [WEBM, 'webm'],
    [WAVE, 'wav'],
    [OGG, 'ogg'],
    [FLAC, 'flac'],
    [MPEG_TS, 'mpegts'],
    [MP3, 'mp3'],
    [ADTS, 'aac'],
  ]);
  const source = new CustomSource({
    getSize: () => file.size,
    read: (start, end) => file.at(start, end - start),
    prefetchProfile: 'fileSystem',
    // A read ahead may still be under way when the file is closed.
    handleUnhandledError: () => {},
  });
  const input = new Input({ source, formats: [...containers.keys()] });
  try {
    return await read(input, containers.get(await input.getFormat()) ?? '');
  } catch {
    return undefined;
  } finally {
    input.dispose();
  }
}

const mediaTracksOf = async (input: Mediabunny.Input): Promise<Mediabunny.InputTrack[]> =>
  (await input.getTracks()).filter(({ type }) => type === 'video' || type === 'audio');

async function pictureAmong(tracks: Mediabunny.InputTrack[]): Promise<Picture | undefined> {
  const video = tracks.find((track) => track.isVideoTrack());
  const picture = video && { width: await video.getDisplayWidth(), height: await video.getDisplayHeight() };
  return picture?.height ? picture : undefined;
}

function mediaStreamsOf({ container, streams }: PacketScan): StreamSpan[] {
  const media = streams.filter(({ type }) => type === 'video' || type === 'audio');
  // In a transport stream, ffmpeg takes a codec that it does not know for data.
  return media.length === 0 && container === 'mpegts' ? streams : media;
}

/** Many containers do not say how long a packet lasts, and the last picture of a slide show may stay for any time. */
function latestEndOf({ type, packets, start, end }: StreamSpan, duration: number): number {
  if (packets === 1) return duration;
  const step = (end - start) / (packets - 1);
  return type === 'video' && step >= SLIDE_SECONDS ? duration : end + step;
}

function endingIn(log: string): Ending {
  if (/partial file|ended prematurely/i.test(log)) return 'cut';
  return /truncating packet|packet corrupt/i.test(log) ? 'midFrame' : 'clean';
}

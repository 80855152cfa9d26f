import type { Bytes, Ending } from './bytes.ts';
import { afterLeadingTags, endsWithTag } from './tags.ts';

// Bare audio is a row of frames, each with a header that gives its length: MP3, MP2, AAC, AC-3 and DTS.

const HEADER_BYTES = 8;
const TAIL_BYTES = 65_536;
/** Other data can look like a header, but not like this many in a row. */
const FRAMES_IN_A_RUN = 3;

/** In kbit/s, for layers I, II and III. */
const MPEG1_BITRATES = [
  [0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
];
/** For layer I, and for the other two. */
const MPEG2_BITRATES = [
  [0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
/** By the header's version field: MPEG 2.5, reserved, MPEG 2 and MPEG 1. */
const MPEG_SAMPLE_RATES = [[11_025, 12_000, 8000], [], [22_050, 24_000, 16_000], [44_100, 48_000, 32_000]];
const AC3_BITRATES = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
const AC3_SAMPLE_RATES = [48_000, 44_100, 32_000];

/** The length of the frame whose header is at `position`, or 0 when there is none. */
type FrameLength = (data: Buffer, position: number) => number;

export const mpegAudioEnding = framesEnding(0xff, (data, position) => mpegFrameAt(data, position)?.bytes ?? 0);
export const adtsEnding = framesEnding(0xff, adtsFrameLength);
export const ac3Ending = framesEnding(0x0b, ac3FrameLength);
export const dtsEnding = framesEnding(0x7f, dtsFrameLength);

/** The duration that an MP3's encoder noted in its first frame. Without that note, players only estimate one. */
export async function statedMp3Seconds(file: Bytes): Promise<number | undefined> {
  const head = await file.at(await afterLeadingTags(file), 8192);
  const first = head.indexOf(0xff);
  const frame = first >= 0 && first < head.length - 64 ? mpegFrameAt(head, first) : undefined;
  const note = /Xing|Info|VBRI/.exec(head.toString('latin1', first, first + 44));
  if (!frame || !note) return undefined;
  const at = first + note.index;
  if (note[0] === 'VBRI') return head.readUInt32BE(at + 14) * frame.seconds;
  const hasFrameCount = head.readUInt32BE(at + 4) & 1;
  return hasFrameCount ? head.readUInt32BE(at + 8) * frame.seconds : undefined;
}

/** Follows each run of frames near the end, to see whether the last frame is all there. */
function framesEnding(syncByte: number, lengthAt: FrameLength): (file: Bytes, start: number) => Promise<Ending> {
  return async (file, start) => {
    if (await endsWithTag(file)) return 'clean';
    const tail = await file.tail(TAIL_BYTES, start);
    for (let first = tail.indexOf(syncByte); first >= 0; ) {
      const { frames, end } = followFrames(tail, first, lengthAt);
      const isRun = frames >= FRAMES_IN_A_RUN;
      const endsInHeader = tail[end] === syncByte && end + HEADER_BYTES > tail.length;
      if (isRun && (end > tail.length || endsInHeader)) return 'midFrame';
      first = tail.indexOf(syncByte, isRun ? end : first + 1);
    }
    return 'clean';
  };
}

function followFrames(data: Buffer, first: number, lengthAt: FrameLength): { frames: number; end: number } {
  const run = { frames: 0, end: first };
  while (run.end + HEADER_BYTES <= data.length) {
    const length = lengthAt(data, run.end);
    if (length < HEADER_BYTES) break;
    run.frames++;
    run.end += length;
  }
  return run;
}

function mpegFrameAt(data: Buffer, position: number): { bytes: number; seconds: number } | undefined {
  const header = data.readUInt32BE(position);
  const version = (header >> 19) & 3;
  const layer = 4 - ((header >> 17) & 3);
  if (header >>> 21 !== 0x7ff || layer === 4) return undefined;
  const isMpeg1 = version === 3;
  const bitrates = isMpeg1 ? MPEG1_BITRATES[layer - 1] : MPEG2_BITRATES[layer === 1 ? 0 : 1];
  const bitrate = bitrates?.[(header >> 12) & 15];
  const sampleRate = MPEG_SAMPLE_RATES[version]?.[(header >> 10) & 3];
  if (!bitrate || !sampleRate) return undefined;
  const samples = [384, 1152, isMpeg1 ? 1152 : 576][layer - 1] ?? 0;
  const slotBytes = layer === 1 ? 4 : 1;
  const padding = (header >> 9) & 1;
  const slots = Math.floor((samples * bitrate * 125) / (sampleRate * slotBytes)) + padding;
  return { bytes: slots * slotBytes, seconds: samples / sampleRate };
}

function adtsFrameLength(data: Buffer, position: number): number {
  return (data.readUInt16BE(position) & 0xfff6) === 0xfff0 ? (data.readUIntBE(position + 3, 3) >> 5) & 0x1fff : 0;
}

function ac3FrameLength(data: Buffer, position: number): number {
  if (data.readUInt16BE(position) !== 0x0b77) return 0;
  const isEnhanced = data.readUInt8(position + 5) >> 3 > 10;
  if (isEnhanced) return ((data.readUInt16BE(position + 2) & 0x7ff) + 1) * 2;
  const codes = data.readUInt8(position + 4);
  const sampleRate = AC3_SAMPLE_RATES[codes >> 6];
  const bitrate = AC3_BITRATES[(codes & 0x3f) >> 1];
  if (!sampleRate || !bitrate) return 0;
  const padding = sampleRate === 44_100 ? codes & 1 : 0;
  return (Math.floor((bitrate * 96_000) / sampleRate) + padding) * 2;
}

function dtsFrameLength(data: Buffer, position: number): number {
  return data.readUInt32BE(position) === 0x7ffe8001 ? ((data.readUIntBE(position + 5, 3) >> 4) & 0x3fff) + 1 : 0;
}

import type { Bytes, Ending } from './bytes.ts';
import { endsWithTag } from './tags.ts';

// A FLAC frame does not state its length, but it ends with a checksum, which brings the CRC of all its bytes to zero.

const MAX_HEADER_BYTES = 16;
const MIN_TAIL_BYTES = 65_536;
/** Sound data can look like a frame's header, so the frames before the seeming last one are tried too. */
const FRAMES_TRIED = 3;

const CRC8 = crcTable(0x07, 8);
const CRC16 = crcTable(0x8005, 16);

interface Frame {
  position: number;
  /** Counts frames when all have one size, and samples otherwise. */
  number: number;
  countsSamples: boolean;
}

export async function flacEnding(file: Bytes, start: number): Promise<Ending> {
  if (await endsWithTag(file)) return 'clean';
  const info = await file.at(start + 8, 18);
  const blockSamples = info.readUInt16BE(2);
  const maxFrameBytes = info.readUIntBE(7, 3);
  const totalSamples = info.readUIntBE(13, 5) % 2 ** 36;
  const tail = await file.tail(Math.max(2 * maxFrameBytes, MIN_TAIL_BYTES), start);
  const frames = lastFrames(tail);
  if (frames.length === 0) return 'clean';
  if (frames.some(({ position }) => checksumEnds(tail, position).includes(tail.length))) return 'clean';

  // Other bytes may follow the stream's final frame.
  const isFinal = ({ number, countsSamples }: Frame): boolean =>
    totalSamples > 0 && (countsSamples ? number : number * blockSamples) + blockSamples >= totalSamples;
  const [last] = frames;
  if (last && isFinal(last) && checksumEnds(tail, last.position).length > 0) return 'clean';
  // A recording of a stream states no total.
  return totalSamples > 0 ? 'cut' : 'midFrame';
}

/** The last frame comes first. */
function lastFrames(data: Buffer): Frame[] {
  const frames: Frame[] = [];
  for (let position = data.length - 6; position >= 0 && frames.length < FRAMES_TRIED; position--) {
    const hasSyncCode = (data.readUInt16BE(position) & 0xfffe) === 0xfff8;
    const frame = hasSyncCode ? frameAt(data, position) : undefined;
    if (frame) frames.push(frame);
  }
  return frames;
}

function frameAt(data: Buffer, position: number): Frame | undefined {
  const header = data.subarray(position, position + MAX_HEADER_BYTES);
  const sizeCode = header.readUInt8(2) >> 4;
  const rateCode = header.readUInt8(2) & 15;
  // The number is coded like a character in UTF-8.
  const leadingOnes = Math.clz32(~(header.readUInt8(4) << 24));
  const numberEnd = 4 + Math.max(leadingOnes, 1);
  const sizeBytes = { 6: 1, 7: 2 }[sizeCode] ?? 0;
  const rateBytes = { 12: 1, 13: 2, 14: 2 }[rateCode] ?? 0;
  const checksumAt = numberEnd + sizeBytes + rateBytes;
  const checksum = header.subarray(0, checksumAt).reduce((crc, byte) => CRC8[crc ^ byte] ?? 0, 0);
  if (sizeCode === 0 || rateCode === 15 || leadingOnes === 1 || header[checksumAt] !== checksum) return undefined;
  const firstDigit = header.readUInt8(4) & (0x7f >> leadingOnes);
  const number = header.subarray(5, numberEnd).reduce((sum, byte) => sum * 64 + (byte & 0x3f), firstDigit);
  return { position, number, countsSamples: header.readUInt8(1) === 0xf9 };
}

/** The places at which the frame that begins at `position` could end. */
function checksumEnds(data: Buffer, position: number): number[] {
  const ends: number[] = [];
  let crc = 0;
  for (let at = position; at < data.length; at++) {
    crc = ((crc << 8) & 0xffff) ^ (CRC16[(crc >> 8) ^ (data[at] ?? 0)] ?? 0);
    if (crc === 0) ends.push(at + 1);
  }
  return ends;
}

function crcTable(polynomial: number, bits: number): number[] {
  return Array.from({ length: 256 }, (_, byte) => {
    let crc = byte << (bits - 8);
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc >> (bits - 1) ? polynomial : 0)) & (2 ** bits - 1);
    return crc;
  });
}

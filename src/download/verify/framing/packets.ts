import type { Bytes, Ending } from './bytes.ts';
import { endsWithTag } from './tags.ts';

// Containers that are a row of packets with no total: Ogg, FLV, WavPack, and MPEG transport and program streams.

const MAX_PACKET_BYTES = 66_000;
const OGG_HEADER_BYTES = 27;
const OGG_IS_LAST_PAGE = 4;
const FLV_TAG_HEADER_BYTES = 11;
const PACK_START = '000001ba';
const PROGRAM_END = 0xb9;
const PACK = 0xba;

export async function oggEnding(file: Bytes): Promise<Ending> {
  const tail = await file.tail(MAX_PACKET_BYTES);
  const pageStart = tail.lastIndexOf('OggS\0');
  // No page is this long, so something else was appended.
  if (pageStart < 0) return 'clean';
  const page = tail.subarray(pageStart);
  if (page.length < OGG_HEADER_BYTES) return 'cut';
  const headerBytes = OGG_HEADER_BYTES + page.readUInt8(OGG_HEADER_BYTES - 1);
  const pageBytes = page.subarray(OGG_HEADER_BYTES, headerBytes).reduce((sum, length) => sum + length, headerBytes);
  if (pageBytes > page.length) return 'cut';
  return page.readUInt8(5) & OGG_IS_LAST_PAGE ? 'clean' : 'midFrame';
}

/** Each tag is followed by its size. */
export async function flvEnding(file: Bytes): Promise<Ending> {
  const size = (await file.tail(4)).readUIntBE(0, Math.min(file.size, 4));
  if (size + 4 > file.size) return 'midFrame';
  const header = await file.at(file.size - 4 - size, 4);
  return header.readUIntBE(1, 3) + FLV_TAG_HEADER_BYTES === size ? 'clean' : 'midFrame';
}

export async function wavPackEnding(file: Bytes, start: number): Promise<Ending> {
  if (await endsWithTag(file)) return 'clean';
  const tail = await file.tail(1_100_000, start);
  const block = tail.lastIndexOf('wvpk');
  if (block < 0) return 'clean';
  return block + 8 > tail.length || block + 8 + tail.readUInt32LE(block + 4) > tail.length ? 'cut' : 'clean';
}

/** Blu-ray puts a time of 4 bytes before each packet of 188. */
export const transportStreamEnding =
  (packetBytes: 188 | 192) =>
  async (file: Bytes, start = 0): Promise<Ending> => {
    const rest = (file.size - start) % packetBytes;
    if (rest === 0) return 'clean';
    // What follows the last whole packet may be padding, but not the start of another.
    const syncByte = (await file.tail(rest))[packetBytes - 188];
    return syncByte === undefined || syncByte === 0x47 ? 'midFrame' : 'clean';
  };

/** Follows the packets of the last pack. */
export async function programStreamEnding(file: Bytes): Promise<Ending> {
  const tail = await file.tail(4 * MAX_PACKET_BYTES);
  let position = tail.lastIndexOf(PACK_START, undefined, 'hex');
  while (position >= 0 && position + 6 <= tail.length && tail.readUIntBE(position, 3) === 1) {
    const code = tail.readUInt8(position + 3);
    if (code === PROGRAM_END) return 'clean';
    const isMpeg2 = tail.readUInt8(position + 4) >> 6 === 1;
    const packHeaderBytes = isMpeg2 ? 14 + ((tail[position + 13] ?? 0) & 7) : 12;
    position += code === PACK ? packHeaderBytes : 6 + tail.readUInt16BE(position + 4);
  }
  return position > tail.length ? 'midFrame' : 'clean';
}

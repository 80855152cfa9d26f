import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

// Most containers say how long each of their parts is. A file that ends inside a part was cut short, whatever
// duration its header claims.

export interface Bytes {
  size: number;
  at(position: number, length: number): Buffer;
}

interface Container {
  /** Tested on the first bytes, as Latin-1. */
  magic: RegExp;
  isWhole(file: Bytes, start: number): boolean;
  /** Recordings of a stream often end inside a frame, so here a ragged end counts only when the length was unknown. */
  onlyIfLengthUnknown?: boolean;
}

const MP3_BITRATES = [
  [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
  [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
];

const CONTAINERS: Container[] = [
  { magic: /^.{4}(?:ftyp|styp|moov|mdat|wide|free)/s, isWhole: boxesAreWhole },
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the EBML magic number
  { magic: /^\x1aE\xdf\xa3/, isWhole: elementsAreWhole },
  { magic: /^RIFF/, isWhole: (file) => chunkIsWhole(file, file.at(4, 4).readUInt32LE()) },
  { magic: /^0&\xb2u/, isWhole: hasAnnouncedAsfBytes },
  { magic: /^FORM/, isWhole: (file) => chunkIsWhole(file, file.at(4, 4).readUInt32BE()) },
  { magic: /^OggS/, isWhole: lastPageIsWhole },
  { magic: /^OggS/, isWhole: (file) => !!((lastPage(file)?.[5] ?? 0) & 4), onlyIfLengthUnknown: true },
  { magic: /^FLV/, isWhole: lastTagIsWhole, onlyIfLengthUnknown: true },
  { magic: /^G.{187}G.{187}G/s, isWhole: (file) => file.size % 188 === 0, onlyIfLengthUnknown: true },
  {
    magic: /^\xff[\xf0\xf1\xf8\xf9]/,
    isWhole: (file, start) => framesAreWhole(file, start, adtsFrameLength),
    onlyIfLengthUnknown: true,
  },
  { magic: /^\xff[\xe2\xe3\xf2\xf3\xfa\xfb]/, isWhole: hasAnnouncedMp3Bytes },
  {
    magic: /^\xff[\xe2\xe3\xf2\xf3\xfa\xfb]/,
    isWhole: (file, start) => framesAreWhole(file, start, mp3FrameLength),
    onlyIfLengthUnknown: true,
  },
];

/** Whether the file ends where its own structure says. True for a container that is not known here. */
export function endsCleanly(path: string, mayEndMidFrame: boolean): boolean {
  return withBytes(path, (file) => {
    const start = afterId3(file);
    const head = file.at(start, 400).toString('latin1');
    return CONTAINERS.every(
      ({ magic, isWhole, onlyIfLengthUnknown }) =>
        !magic.test(head) || (onlyIfLengthUnknown && mayEndMidFrame) || isWhole(file, start),
    );
  });
}

/** Past its end, the file reads as zeros. */
export function withBytes<T>(path: string, read: (file: Bytes) => T): T {
  const descriptor = openSync(path, 'r');
  try {
    const at = (position: number, length: number): Buffer => {
      const buffer = Buffer.alloc(length);
      readSync(descriptor, buffer, 0, length, Math.max(position, 0));
      return buffer;
    };
    return read({ size: fstatSync(descriptor).size, at });
  } finally {
    closeSync(descriptor);
  }
}

function afterId3(file: Bytes): number {
  const header = file.at(0, 10);
  return header.toString('latin1', 0, 3) === 'ID3'
    ? 10 + header.subarray(6).reduce((size, byte) => size * 128 + byte, 0)
    : 0;
}

export function boxesAreWhole(file: Bytes): boolean {
  let last = '';
  for (let position = 0; position + 8 <= file.size; ) {
    const header = file.at(position, 16);
    const type = header.toString('latin1', 4, 8);
    const short = header.readUInt32BE();
    const size = short === 1 ? Number(header.readBigUInt64BE(8)) : short;
    if (size < 8) return true;
    // Cameras and phones append data of their own, which is no box.
    if (position + size > file.size) return !/^(?:mdat|moov|moof|sidx|styp)$/.test(type);
    last = type;
    position += size;
  }
  return last !== 'moof';
}

/** Steps over each element, and into those of unknown size, which live muxers write. */
function elementsAreWhole(file: Bytes): boolean {
  for (let position = 0; position < file.size; ) {
    const header = file.at(position, 12);
    const width = (byte: number | undefined): number => Math.clz32(byte ?? 0) - 23;
    const idWidth = width(header[0]);
    const sizeWidth = width(header[idWidth]);
    if (idWidth > 4 || sizeWidth > 8) return position + 12 <= file.size;
    const digits = [...header.subarray(idWidth, idWidth + sizeWidth)].map((byte, index) =>
      index ? byte : byte & (0xff >> sizeWidth),
    );
    const unknown = digits.every((digit, index) => digit === (index ? 0xff : 0xff >> sizeWidth));
    position += idWidth + sizeWidth + (unknown ? 0 : digits.reduce((size, digit) => size * 256 + digit, 0));
    if (position > file.size) return false;
    if (!unknown && header.readUInt32BE() === 0x18538067) return true;
  }
  return true;
}

/** A writer that cannot seek leaves the size at its largest value. */
function chunkIsWhole(file: Bytes, size: number): boolean {
  return size >= 0x7fffffff || size <= file.size;
}

function lastPage(file: Bytes): Buffer | undefined {
  const tail = file.at(file.size - 66_000, Math.min(66_000, file.size));
  const start = tail.lastIndexOf('OggS\0');
  return start < 0 ? undefined : tail.subarray(start);
}

function lastPageIsWhole(file: Bytes): boolean {
  const page = lastPage(file);
  const segments = page?.[26];
  if (!page || segments === undefined) return false;
  return page.subarray(27, 27 + segments).reduce((size, length) => size + length, 27 + segments) <= page.length;
}

function lastTagIsWhole(file: Bytes): boolean {
  const size = file.at(file.size - 4, 4).readUInt32BE();
  return size < file.size && file.at(file.size - 4 - size, 4).readUIntBE(1, 3) + 11 === size;
}

/** Finds a run of frames near the end, and follows it to see whether the last one is all there. */
function framesAreWhole(file: Bytes, start: number, frameLength: (header: Buffer) => number): boolean {
  const length = Math.min(file.size - start, 65_536);
  const tail = file.at(file.size - length, length);
  for (let first = 0; first < Math.min(length, 8192); first++) {
    let [position, frames] = [first, 0];
    for (let size = 1; size > 0 && position + 6 <= length; frames++) {
      size = frameLength(tail.subarray(position, position + 6));
      position += size;
    }
    // What follows the last whole frame may be a tag, but not the start of another frame.
    if (frames > 4) return position === length || position + 6 <= length;
  }
  return true;
}

function adtsFrameLength(header: Buffer): number {
  return (header.readUInt16BE() & 0xfff6) === 0xfff0 ? (header.readUIntBE(3, 3) >> 5) & 0x1fff : 0;
}

function mp3FrameLength(header: Buffer): number {
  const bits = header.readUInt32BE();
  if (((bits >>> 16) & 0xffe6) !== 0xffe2) return 0;
  const version = (bits >> 19) & 3;
  const bitrate = MP3_BITRATES[Number(version === 3)]?.[(bits >> 12) & 15];
  const rate = ([44_100, 48_000, 32_000][(bits >> 10) & 3] ?? 0) / ([4, 0, 2, 1][version] || Infinity);
  return bitrate && rate ? Math.floor(((version === 3 ? 144_000 : 72_000) * bitrate) / rate) + ((bits >> 9) & 1) : 0;
}

/** Encoders note the stream's size in its first frame. Tag editors shift it a little. */
function hasAnnouncedMp3Bytes(file: Bytes, start: number): boolean {
  const frame = file.at(start, 64);
  const mark = Math.max(frame.indexOf('Xing'), frame.indexOf('Info'));
  if (mark < 0 || mark > 40 || (frame.readUInt32BE(mark + 4) & 3) !== 3) return true;
  return file.size >= frame.readUInt32BE(mark + 12) * 0.98;
}

function hasAnnouncedAsfBytes(file: Bytes): boolean {
  const header = file.at(0, 4096);
  const properties = header.subarray(0, -48).indexOf('a1dcab8c47a9cf11', 'hex');
  return properties < 0 || Number(header.readBigUInt64LE(properties + 40)) <= file.size;
}

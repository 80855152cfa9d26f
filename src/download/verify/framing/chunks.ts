import type { Bytes, Ending } from './bytes.ts';

// Containers whose header states the size of the media: WAV, AVI, AIFF, ASF, CAF, AU and their relatives.

const ASF_FILE_PROPERTIES = 'a1dcab8c47a9cf11';
const ASF_IS_BROADCAST = 1;

/** A writer that cannot seek leaves a size at about 2 or 4 GB. */
const isPlaceholder = (size: number): boolean => (size >= 0x7f000000 && size <= 0x80000100) || size >= 0xffff0000;

/** RIFF and IFF. Tag editors often leave the outer size wrong, so it is the chunk with the media that counts. */
export async function chunksEnding(file: Bytes, start: number): Promise<Ending> {
  const isLittleEndian = (await file.at(start, 4)).toString('latin1') === 'RIFF';
  let statedEnd = 0;
  let hasMedia = false;
  for (let position = start; position + 8 <= file.size; ) {
    const header = await file.at(position, 12);
    const type = header.toString('latin1', 0, 4);
    const size = isLittleEndian ? header.readUInt32LE(4) : header.readUInt32BE(4);
    const end = position + 8 + size;
    // An AVI over 1 GB is a row of RIFF chunks.
    if (type === 'RIFF' || type === 'FORM') {
      statedEnd = isPlaceholder(size) ? 0 : end;
      hasMedia = false;
      position += 12;
      continue;
    }
    const isMedia = /^(?:data|SSND|BODY|LIST.{4}movi)/s.test(header.toString('latin1'));
    if (isMedia && (size === 0 || isPlaceholder(size))) return 'clean';
    if (isMedia && end > file.size) return statedEnd > file.size ? 'cut' : 'clean';
    hasMedia ||= isMedia;
    if (end > file.size) return statedEnd > file.size ? 'midFrame' : 'clean';
    position = end + (size % 2);
  }
  return !hasMedia && statedEnd > file.size ? 'cut' : 'clean';
}

export async function asfEnding(file: Bytes, start: number): Promise<Ending> {
  const headerBytes = Number((await file.at(start, 24)).readBigUInt64LE(16));
  const header = await file.at(start, Math.min(headerBytes, 1_000_000) + 92);
  const properties = header.subarray(0, -92).indexOf(ASF_FILE_PROPERTIES, 'hex');
  if (properties >= 0 && header.readUInt32LE(properties + 88) & ASF_IS_BROADCAST) return 'clean';
  // The object with the media follows the header. An index after it is optional.
  const dataBytes = Number((await file.at(start + headerBytes, 24)).readBigUInt64LE(16));
  return start + headerBytes + dataBytes > file.size ? 'cut' : 'clean';
}

export async function cafEnding(file: Bytes, start: number): Promise<Ending> {
  for (let position = start + 8; position + 12 <= file.size; ) {
    const size = Number((await file.at(position, 12)).readBigInt64BE(4));
    // A size of -1 means "to the end of the file".
    if (size < 0) break;
    position += 12 + size;
    if (position > file.size) return 'cut';
  }
  return 'clean';
}

export async function auEnding(file: Bytes, start: number): Promise<Ending> {
  const header = await file.at(start, 12);
  const size = header.readUInt32BE(8);
  return !isPlaceholder(size) && start + header.readUInt32BE(4) + size > file.size ? 'cut' : 'clean';
}

/** Since version 3.98, Monkey's Audio begins with the sizes of its five parts. */
export async function apeEnding(file: Bytes, start: number): Promise<Ending> {
  const header = await file.at(start, 28);
  if (header.readUInt16LE(4) < 3980) return 'clean';
  const end = [8, 12, 16, 20, 24].reduce((sum, at) => sum + header.readUInt32LE(at), start);
  return end > file.size ? 'cut' : 'clean';
}

/** For a container that has a 64-bit size among its first bytes. */
export const statedSizeEnding =
  (sizeIn: (head: Buffer) => bigint) =>
  async (file: Bytes, start: number): Promise<Ending> => {
    const size = Number(sizeIn(await file.at(start, 40)));
    return Number.isSafeInteger(size) && size > file.size ? 'cut' : 'clean';
  };

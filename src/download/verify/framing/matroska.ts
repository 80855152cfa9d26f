import type { Bytes, Ending } from './bytes.ts';

const SEGMENT_ID = 0x18538067;
const MAX_HEADER_BYTES = 12;

/** Steps over each element, and into those of unknown size, which live muxers write. */
export async function matroskaEnding(file: Bytes, start: number): Promise<Ending> {
  for (let position = start; position < file.size; ) {
    const header = await file.at(position, MAX_HEADER_BYTES);
    const idWidth = widthOf(header[0]);
    const sizeWidth = widthOf(header[idWidth]);
    const isElement = idWidth <= 4 && sizeWidth <= 8;
    if (!isElement) return position + MAX_HEADER_BYTES <= file.size ? 'clean' : 'cut';
    const size = sizeOf(header.subarray(idWidth, idWidth + sizeWidth));
    position += idWidth + sizeWidth + (size ?? 0);
    if (position > file.size) return 'cut';
    if (size !== undefined && header.readUInt32BE() === SEGMENT_ID) break;
  }
  return 'clean';
}

/** A number's first byte gives its width by its leading zeros. */
const widthOf = (firstByte = 0): number => Math.clz32(firstByte) - 23;

/** Undefined when every bit is set, which stands for an unknown size. */
function sizeOf(field: Buffer): number | undefined {
  const firstMask = 0xff >> field.length;
  const digits = [...field].map((byte, index) => (index === 0 ? byte & firstMask : byte));
  const isUnknown = digits.every((digit, index) => digit === (index === 0 ? firstMask : 0xff));
  return isUnknown ? undefined : digits.reduce((size, digit) => size * 256 + digit, 0);
}

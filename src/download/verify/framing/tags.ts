import type { Bytes } from './bytes.ts';

const ID3_HEADER_BYTES = 10;
const ID3_HAS_FOOTER = 0x10;

/** Where the media begins, behind any ID3 tags. A cover can make those megabytes long. */
export async function afterLeadingTags(file: Bytes): Promise<number> {
  let position = 0;
  for (;;) {
    const header = await file.at(position, ID3_HEADER_BYTES);
    if (header.toString('latin1', 0, 3) !== 'ID3') return position;
    const footer = header.readUInt8(5) & ID3_HAS_FOOTER ? ID3_HEADER_BYTES : 0;
    position += ID3_HEADER_BYTES + header.subarray(6).reduce((size, byte) => size * 128 + (byte & 0x7f), 0) + footer;
  }
}

/** An ID3 or APE tag at the very end shows that the end arrived, whatever the frame before it looks like. */
export async function endsWithTag(file: Bytes): Promise<boolean> {
  return /TAG.{125}$|APETAGEX.{24}$|3DI.{7}$/s.test((await file.tail(128)).toString('latin1'));
}

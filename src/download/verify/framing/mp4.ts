import type { Bytes, Ending } from './bytes.ts';

const ESSENTIAL_BOX = /^(?:mdat|moov|moof|sidx|styp)$/;
const MAX_INDEX_BYTES = 1_000_000;

/** Steps over the top-level boxes. */
export async function mp4Ending(file: Bytes, start = 0): Promise<Ending> {
  const types = new Set<string>();
  let lastType = '';
  let indexedEnd = 0;
  let position = start;
  while (position + 8 <= file.size) {
    const header = await file.at(position, 16);
    const type = header.toString('latin1', 4, 8);
    const shortSize = header.readUInt32BE();
    const size = shortSize === 1 ? Number(header.readBigUInt64BE(8)) : shortSize;
    // A size of 0 means "to the end of the file".
    if (size < 8) return 'clean';
    if (position + size > file.size) return endingInside(type, types);
    if (type === 'sidx' && size <= MAX_INDEX_BYTES)
      indexedEnd = Math.max(indexedEnd, position + size + indexedBytes(await file.at(position, size)));
    types.add(type);
    lastType = type;
    position += size;
  }
  if (lastType === 'moof') return 'cut';
  // The index of a stream may list more than was asked for, so a shortfall there is not proof by itself.
  return indexedEnd > file.size ? 'midFrame' : 'clean';
}

function endingInside(type: string, typesBefore: Set<string>): Ending {
  if (type === 'mdat' && typesBefore.has('moov') && !typesBefore.has('moof')) return 'insideIndexedData';
  // Cameras and phones append data of their own, which is no box.
  return ESSENTIAL_BOX.test(type) ? 'cut' : 'clean';
}

/** How many bytes of fragments a segment index lists behind itself. */
function indexedBytes(box: Buffer): number {
  const firstReference = box[8] === 0 ? 32 : 40;
  if (box.length < firstReference) return 0;
  const end = Math.min(firstReference + box.readUInt16BE(firstReference - 2) * 12, box.length - 11);
  let bytes = 0;
  for (let at = firstReference; at < end; at += 12) bytes += box.readUInt32BE(at) & 0x7fffffff;
  return bytes;
}

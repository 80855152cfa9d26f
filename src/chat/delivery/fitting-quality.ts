import type { ResultOf } from '../../attempt/outcome.ts';

/** A site's figures leave out the container, and are often estimates. */
const MARGIN = 0.97;
/** The bit rates that sites use grow about as this power of a picture's side. */
const GROWTH = 1.5;

type Quality = ResultOf<'formats'>['qualities'][number];

/**
 * The highest of the qualities, which come best first, whose file should stay within `maxBytes`.
 * The file that is too large gives the scale, which also makes this right for a clip. A `cap` of 0 is none.
 */
export function fittingQuality(
  qualities: Quality[],
  downloaded: { cap: number; bytes: number },
  maxBytes: number,
): number | undefined {
  const [current, ...lower] = qualities.filter(({ quality }) => downloaded.cap === 0 || quality <= downloaded.cap);
  if (!current) return undefined;
  const shareOf = ({ quality, bytes }: Quality): number =>
    bytes && current.bytes ? bytes / current.bytes : (quality / current.quality) ** GROWTH;
  return lower.find((other) => downloaded.bytes * shareOf(other) <= maxBytes * MARGIN)?.quality;
}

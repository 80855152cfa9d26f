import { formatSpan, plural } from '../../../utils/format.ts';
import type { PartNote } from './parts.ts';

/** A recording runs this far behind its broadcast at most, so the stream's timestamps may differ as much from the clock. */
const MAX_DELAY_SECONDS = 30;
const MIN_GAP_SECONDS = 0.5;

export type TimedPart = PartNote & { seconds: number };

/**
 * The seconds that are missing between two parts. They are negative when the later part repeats the end of the earlier
 * one, and undefined when they are not known.
 */
export function gapBetween(earlier: TimedPart, later: TimedPart): number | undefined {
  if (earlier.endedAt === undefined || later.startedAt === undefined) return undefined;
  const byClock = Math.max(later.startedAt - earlier.endedAt, 0);
  if (earlier.streamStart === undefined || later.streamStart === undefined) return byClock;
  const byStream = later.streamStart - earlier.streamStart - earlier.seconds;
  // Some streams count from zero for each viewer, or anew after a fault.
  const countsOn = later.streamStart > earlier.streamStart;
  const isPlausible =
    byStream >= -Math.min(MAX_DELAY_SECONDS, later.seconds) && byStream <= byClock + MAX_DELAY_SECONDS;
  return countsOn && isPlausible ? byStream : byClock;
}

/** Says how often a recording was taken up again, and how much it lacks for that. */
export function describeGaps(gaps: (number | undefined)[]): string {
  const missing = gaps.reduce<number>((sum, gap = 0) => sum + (gap >= MIN_GAP_SECONDS ? gap : 0), 0);
  const interrupted = `The recording was interrupted ${gaps.length === 1 ? 'once' : plural(gaps.length, 'time')}`;
  const span = formatSpan(Math.round(missing));
  if (gaps.includes(undefined))
    return `${interrupted}, and ${missing > 0 ? `at least ${span}` : 'some'} of it may be missing.`;
  return missing > 0
    ? `${interrupted}, and about ${span} of it is missing.`
    : `${interrupted}, but missed nothing meanwhile.`;
}
